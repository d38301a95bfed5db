-- The routing polygons shrunk (`core`) and grown (`reach`) by the distance that a road may stray from a boundary that
-- it follows. Polygons with one meaning are taken together: nothing changes on the line between them.
{% set stray = tolerance.follow_ft|metres + SAME_PLACE %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT outlines, object_id, label, period, geom,
    ST_Buffer(geom, -{{ stray }}, 'quad_segs=2') AS core, ST_Buffer(geom, {{ stray }}, 'quad_segs=2') AS reach
FROM (
    SELECT array_agg(id) AS outlines, min(object_id) AS object_id, min(label) AS label, period, ST_Union(geom) AS geom
    FROM {{ table("outline") }} WHERE layer = {{ layer.key }} GROUP BY meaning, period
) AS merged;
