/*
title = "Address outside every range"
severity = "significant"
layers = ["ssap"]
codes = ["304"]
one_row = "street"
finds = "The point's street exists, but no side of it holds the point's number."
matters = "A system that falls back on road ranges cannot place the caller, and the address is missing from the MSAG built from the roads."
fix = "Extend the range of the segment that the point stands on, or correct the point's number."
exception = "An old address out of sequence, which no range can hold without overlapping another."
*/
SELECT l.object_id, {{ layer.name("number") }} AS field, l.number::text AS value, 'rcl' AS other_layer,
    CASE WHEN near.object_id IS NOT NULL THEN ARRAY[near.object_id] END AS others,
    format('%s is outside every address range of its street. %s', {{ IT }}, coalesce(
        'The nearest segment has ' || ranges.text || '. Extend that range, or correct the house number.',
        'Extend a range, or correct the house number.')) AS message
FROM {{ table("link") }} AS l JOIN {{ table("street_of") }} AS s USING (naming)
LEFT JOIN LATERAL (
    SELECT object_id FROM {{ table("road") }} AS road
    WHERE road.street = s.street AND ST_DWithin(road.geom, l.geom, 400)
    ORDER BY ST_Distance(road.geom, l.geom), road.object_id LIMIT 1
) AS near ON true
LEFT JOIN (
    SELECT object_id, string_agg(from_number || '-' || to_number, ' and ' ORDER BY side) AS text FROM {{ table("side") }} GROUP BY object_id
) AS ranges ON ranges.object_id = near.object_id
WHERE l.road IS NULL
