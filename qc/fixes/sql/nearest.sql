-- The roads or points that were sent nearest to a place in the metric projection.
SELECT object_id FROM {{ table("road") if layer == "rcl" else table("point_index") }} WHERE geom IS NOT NULL
ORDER BY geom <-> ST_SetSRID({{ place }}::geometry, (SELECT srid FROM {{ table("projection") }})) LIMIT {{ most }}
