-- Split a road at a boundary, and share out its ranges
-- For a road that crosses once. Each side breaks where its length says, but never so that a point ends up on the other
-- piece. Each piece takes the zone's values of the ground beside it, and the community and ZIP code of its own points.
{% if held %}{{ skip("A boundary is held.") }}{% endif %}
{% set place_value = table("place_value") %}
WITH crossing AS MATERIALIZED (
    SELECT f.fingerprint, road.object_id, road.line, ST_LineLocatePoint(road.line, at) AS along, at,
        {{ fixing.findings("rcl", "f.object_id", ["road-boundary-attribute"]) }} AS misfits,
        'It crosses the boundary once.' AS reason
    FROM open_finding AS f JOIN {{ table("road") }} AS road USING (object_id), ST_Transform(f.geom, ST_SRID(road.geom)) AS at
    WHERE f.check_id = 'road-crosses-boundary' AND f.severity <> 'other' AND ST_NumGeometries(road.geom) = 1 AND ST_NumGeometries(f.shape) = 1
        AND ST_DWithin(ST_Transform(f.shape, ST_SRID(road.geom)), ST_Boundary(road.line), 0.05)
),
{% include "sql/splitting.sql" %}
