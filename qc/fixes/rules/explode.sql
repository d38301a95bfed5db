-- Make each part of a road a segment of its own
-- Only where it has no numbers, which nothing says how to share out.
{% set roads = layers.rcl %}
SELECT {{ fixing.of_finding() }}, n > 1 AS is_new, greatest(n - 1, 1) AS piece, 'keep_part' AS operation,
    ST_LineInterpolatePoint(own_line, 0.5) AS operand, own_line AS shown,
    CASE WHEN n = 1 THEN format('in %s parts', f.value) ELSE '' END AS was, format('one part, %s long', feet(ST_Length(own_line))) AS becomes,
    (SELECT jsonb_object_agg(field, value) FROM ({{ fixing.fresh_ids(roads, "concat(f.fingerprint, n)", "(n - 1)") }}) AS own (field, value) WHERE n > 1) AS new,
    'The road has no address range to divide, so each part can keep all its values.' AS evidence
FROM open_finding AS f JOIN {{ table("road") }} AS road USING (object_id) JOIN {{ table("raw", "rcl") }} AS r USING (object_id),
    generate_series(1, ST_NumGeometries(road.geom)) AS n, ST_GeometryN(road.geom, n) AS own_line
WHERE f.layer = 'rcl' AND f.check_id = 'geometry-multipart' AND object_id NOT IN (SELECT object_id FROM {{ table("side") }} WHERE addressed)
