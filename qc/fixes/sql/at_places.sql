-- The features of one layer that were sent within half a meter of some places, which are in degrees.
{% set shapes = table("road") if layer == "rcl" else table("point_index") if layer == "ssap" else table("shape", layer) %}
WITH place AS MATERIALIZED (
    SELECT ST_Transform(ST_SetSRID(given::geometry, 4326), (SELECT srid FROM {{ table("projection") }})) AS geom FROM unnest({{ places }}) AS given
)
SELECT DISTINCT near.object_id FROM place,
    LATERAL (SELECT object_id FROM {{ shapes }} AS s WHERE ST_DWithin(s.geom, place.geom, 0.5) {{ PLANNED_APART }}) AS near
