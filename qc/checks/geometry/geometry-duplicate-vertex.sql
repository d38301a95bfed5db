/*
title = "Duplicate vertex"
severity = "other"
layers = ["line", "polygon"]
finds = "Two successive vertices are within 1 cm of each other."
matters = "The piece between them has no direction, which upsets tools that work out left and right."
fix = "Run Repair Geometry, or delete one of the two with Edit Vertices."
exception = "None."
*/
SELECT object_id, repeated.place, format('%s has two vertices in one place%s. Delete the extra one.', {{ IT }},
    CASE WHEN places > 1 THEN format(', here and in %s more place%s', places - 1, CASE WHEN places > 2 THEN 's' END) END) AS message
FROM {{ table("shape", layer.key) }} AS s, LATERAL (
    SELECT (array_agg(ST_StartPoint(piece.geom)))[1] AS place, count(*) AS places
    FROM ST_DumpSegments(s.geom) AS piece WHERE ST_Length(piece.geom) <= {{ SAME_PLACE }}
) AS repeated
WHERE NOT curved AND fault IS NULL AND places > 0
    AND ST_NPoints(ST_RemoveRepeatedPoints(s.geom, {{ SAME_PLACE * 1.01 }})) < ST_NPoints(s.geom)
