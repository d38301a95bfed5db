-- The roads near each county line.
CREATE TEMP TABLE border_road AS
WITH piece AS MATERIALIZED (
    SELECT a, b, ST_Transform(ST_Subdivide(ST_Segmentize(strip, 500), 16), 4326) AS geom FROM neighbours
), near AS MATERIALIZED (
    SELECT DISTINCT ON (a, b, f.version_id, f.object_id) a, b, f.*
    FROM piece, LATERAL (
        SELECT * FROM {{ store.features(dataset, "rcl") }} AS f WHERE ST_Intersects(f.geom, piece.geom) {{ PLANNED_APART }}
    ) AS f
    WHERE f.agency_id IN (a, b)
)
SELECT a, b, agency_id, version_id, object_id, ST_GeometryN(ST_Transform(geom, {{ srid }}), 1) AS line,
    ARRAY(SELECT side FROM {{ store.sides("(SELECT near.*)"|sql, profile) }} AS s) AS sides
FROM near;
CREATE INDEX ON border_road USING gist (line);
