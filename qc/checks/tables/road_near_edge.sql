-- Roads that come as close to an outline as a probe stands from the road.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT DISTINCT road.object_id, e.outline, e.layer
FROM {{ table("edge") }} AS e, LATERAL (
    SELECT object_id FROM {{ table("road") }} AS road
    WHERE ST_DWithin(road.geom, e.geom, {{ tolerance.follow_ft|metres * 1.5 + 0.2 }}) {{ PLANNED_APART }}
) AS road;
CREATE INDEX ON {{ this }} (outline);
