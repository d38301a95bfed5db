-- Where another road touches a road away from that road's own ends: a crossing, a junction with no node, or a shared
-- stretch. Of several copies of one shape, the first stands for all.
{% set margin = 0.3 %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH copy AS (
    SELECT object_id FROM {{ table("twin", "rcl") }} WHERE object_id <> twins
), middle AS (
    -- Roads that leave one node at a sharp angle stay within 1 cm of each other for a hand's length.
    SELECT object_id, period, ST_LineSubstring(geom, {{ margin }} / ST_Length(geom), 1 - {{ margin }} / ST_Length(geom)) AS geom
    FROM (SELECT object_id, period, {{ spatial.parts("geom") }} AS geom FROM {{ table("road") }}) AS part
    WHERE ST_Length(geom) > {{ 2.5 * margin }} AND object_id NOT IN (SELECT object_id FROM copy) {{ PLANNED_APART }}
), touch AS MATERIALIZED (
    SELECT a.object_id, b.object_id AS other, a.geom AS own, b.geom AS theirs
    FROM middle AS a, LATERAL (
        SELECT object_id, geom FROM {{ table("road") }} AS b
        WHERE b.object_id <> a.object_id AND ST_DWithin(b.geom, a.geom, {{ SAME_PLACE }})
            AND {{ dates.together("a.period", "b.period") }} {{ PLANNED_APART }}
    ) AS b
    WHERE b.object_id NOT IN (SELECT object_id FROM copy)
)
SELECT object_id, other, stretch.geom AS stretch, ST_LineInterpolatePoint(stretch.geom, 0.5) AS geom,
    ST_Length(stretch.geom) > {{ tolerance.follow_ft|metres }} AS stacked
FROM touch, ST_Dump(ST_LineMerge(ST_CollectionExtract(
    ST_Intersection(own, ST_Buffer(theirs, {{ SAME_PLACE * 1.05 }}, 'quad_segs=2')), 2))) AS stretch;
CREATE INDEX ON {{ this }} (other);
