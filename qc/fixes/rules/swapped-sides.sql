-- Swap a road's left and right ranges
-- Every point on the segment stands across the road from the side that holds its number, and the line is not drawn backward.
SELECT road AS fix, 'rcl' AS layer, road AS object_id, {{ fixing.swapped(["from", "to", "parity", "prefix"]) }} AS new,
    ARRAY(SELECT fingerprint FROM open_finding WHERE object_id = ANY(members) AND check_id = 'address-wrong-side') AS cures,
    format('All %s points on this segment are across the road from the side whose range includes their numbers.', points) AS evidence
FROM {{ fixing.crossed() }} AS crossed JOIN {{ table("raw", "rcl") }} AS r ON r.object_id = road
WHERE coalesce(agreement > 0, road NOT IN (SELECT object_id FROM open_finding WHERE check_id = 'road-direction'))
