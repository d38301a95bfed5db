/*
title = "Line crosses itself"
severity = "other"
layers = ["line"]
yields_to = ["geometry-spike", "geometry-kickback"]
finds = "A line crosses itself. A closed loop, or one that ends on itself, is fine."
matters = "Left and right change places at the crossing, and vehicle routing cannot turn there."
fix = "Use Edit Vertices to untangle it, or split the line at the crossing."
exception = "A ramp that loops over itself on a bridge."
*/
WITH tangled AS MATERIALIZED (
    SELECT object_id, ST_LineSubstring(part.geom, 0.02 / ST_Length(part.geom), 1 - 0.02 / ST_Length(part.geom)) AS geom
    FROM {{ table("shape", layer.key) }} AS s, ST_Dump(s.geom) AS part
    WHERE ST_NPoints(s.geom) > 3 AND CASE WHEN ST_Length(part.geom) > 0.1 THEN NOT ST_IsSimple(part.geom) END
)
SELECT DISTINCT ON (object_id) object_id, crossing.geom AS place,
    format('%s crosses itself. Untangle it, or split it at the crossing.', {{ IT }}) AS message
FROM tangled, LATERAL (
    SELECT tip AS geom FROM ST_Dump(ST_UnaryUnion(tangled.geom)) AS piece,
        unnest(ARRAY[ST_StartPoint(piece.geom), ST_EndPoint(piece.geom)]) AS tip
    GROUP BY tip ORDER BY count(*) DESC, ST_LineLocatePoint(tangled.geom, tip) LIMIT 1
) AS crossing
WHERE NOT ST_IsSimple(tangled.geom)
