-- The ends of each part of each road. Ends within 1 cm share a `node`.
CREATE UNLOGGED TABLE {{ this }} AS
WITH tip AS MATERIALIZED (
    SELECT object_id, at_start, ST_X(at) AS x, ST_Y(at) AS y, whole
    FROM (SELECT object_id, ST_NumGeometries(geom) = 1 AS whole, {{ spatial.parts("geom") }} AS geom FROM {{ table("road") }}) AS part,
        LATERAL (VALUES (true, ST_StartPoint(part.geom)), (false, ST_EndPoint(part.geom))) AS tip (at_start, at)
), node AS (
    SELECT x, y, ST_ClusterDBSCAN(ST_MakePoint(x, y), {{ SAME_PLACE }}, 1) OVER () AS node FROM tip GROUP BY x, y
)
SELECT object_id, at_start, whole, node, ST_SetSRID(ST_MakePoint(x, y), (SELECT srid FROM projection)) AS geom,
    count(*) OVER at_node AS degree, min(object_id) OVER at_node <> max(object_id) OVER at_node AS shared
FROM tip JOIN node USING (x, y) WINDOW at_node AS (PARTITION BY node);
CREATE INDEX ON {{ this }} (object_id);
