-- Split a road at a junction, and share out its ranges
-- Where another road ends on it. A road that crosses it and goes on may be an overpass, and is left alone.
{% set place_value = none %}
WITH crossing AS MATERIALIZED (
    SELECT f.fingerprint, road.object_id, road.line, ST_LineLocatePoint(road.line, tip.geom) AS along, tip.geom AS at, ARRAY[]::uuid[] AS misfits,
        format('%s ends on this road here, so this is a junction and not an overpass.', coalesce(other.legacy, 'A road with no name')) AS reason
    FROM open_finding AS f JOIN {{ table("road") }} AS road USING (object_id) JOIN {{ table("road") }} AS other ON other.object_id = f.other
    JOIN {{ table("road_end") }} AS tip ON tip.object_id = f.other
    WHERE f.check_id = 'road-not-split' AND ST_NumGeometries(road.geom) = 1 AND ST_NumGeometries(f.shape) = 1 AND tip.degree = 1
        AND ST_DWithin(tip.geom, road.geom, {{ SAME_PLACE }}) AND ST_DWithin(tip.geom, ST_Transform(f.geom, ST_SRID(road.geom)), 1)
),
{% include "sql/splitting.sql" %}
