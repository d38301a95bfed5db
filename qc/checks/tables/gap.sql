-- The pieces of the provisioning boundary that a layer leaves uncovered; with no such boundary, the layer's holes.
-- Each is charged to the polygon with which it shares the longest edge.
{% set cover = table("cover", layer.key) %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH uncovered AS MATERIALIZED (
    {% if drawn("provisioning") %}
    SELECT ST_Difference(t.geom, c.geom) AS geom FROM {{ table("territory") }} AS t, {{ cover }} AS c
    {% else %}
    SELECT ST_Difference(
        (SELECT ST_Union(ST_MakePolygon(ST_ExteriorRing(part.geom))) FROM ST_Dump(c.geom) AS part), c.geom) AS geom
    FROM {{ cover }} AS c
    {% endif %}
), piece AS MATERIALIZED (
    SELECT piece.geom, {{ m.over_tolerance(tolerance, "piece.geom") }} AS over
    FROM uncovered, LATERAL {{ m.pieces("uncovered.geom") }} AS piece
)
SELECT charged.object_id, piece.geom, piece.over
FROM piece, LATERAL (
    SELECT a.object_id FROM {{ table("area", layer.key) }} AS a
    ORDER BY CASE WHEN a.geom && ST_Expand(piece.geom, 0.05) THEN
            round(ST_Length(ST_Intersection(ST_ClipByBox2D(ST_Boundary(a.geom), ST_Expand(piece.geom, 1)),
                                            ST_Buffer(piece.geom, 0.05, 'quad_segs=1')))::numeric, 1) ELSE 0 END DESC,
        a.geom <#> piece.geom, a.label
    LIMIT 1
) AS charged
WHERE over OR ST_Area(piece.geom) > {{ tolerance.sliver_area_m2 }};
