-- Correct a misspelled road
-- No point has the road's spelling, and both the points beside it and the ALI have another that is one letter off.
{{ need("ssap", "geometry") }}{{ need("ali", "street") }}
WITH spelling AS MATERIALIZED (
    SELECT likely, legacy, count(*) AS points, min(object_id) AS point, array_agg(object_id) AS members, array_agg(DISTINCT road) AS roads
    FROM {{ table("lost_point") }} WHERE closeness = 2 AND likely NOT IN (SELECT street FROM {{ table("street_of") }} WHERE street IS NOT NULL)
    GROUP BY likely, legacy
), listed AS MATERIALIZED (
    SELECT legacy, count(*) AS records FROM {{ table("record", "ali") }} GROUP BY legacy
)
SELECT s.likely AS fix, 'rcl' AS layer, road.object_id, {{ fixing.street_parts(layers.ssap, layers.rcl) }} AS new,
    ARRAY(SELECT fingerprint FROM open_finding WHERE object_id = ANY(s.members) AND check_id = 'address-no-street') AS cures,
    format('%s of the points along %s and %s of the ALI records use %s. None of them uses the road''s spelling.', s.points, road.legacy, listed.records, s.legacy) AS evidence
FROM spelling AS s JOIN listed USING (legacy) JOIN {{ table("road") }} AS road ON road.street = s.likely
JOIN {{ table("raw", "ssap") }} AS r ON r.object_id = s.point
WHERE road.legacy NOT IN (SELECT legacy FROM listed) AND s.likely IN (SELECT likely FROM spelling GROUP BY likely HAVING count(*) = 1)
