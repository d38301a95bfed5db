-- edge-road-duplicate and edge-road-unmatched, among the roads near each county line.
CREATE TEMP TABLE border_road AS
WITH piece AS MATERIALIZED (
    SELECT a, b, ST_Transform(ST_Subdivide(ST_Segmentize(strip, 500), 16), 4326) AS geom FROM neighbours
), near AS MATERIALIZED (
    SELECT DISTINCT ON (a, b, f.version_id, f.object_id) a, b, f.*
    FROM piece, LATERAL (
        SELECT * FROM {{ r.features(dataset, "rcl") }} AS f WHERE ST_Intersects(f.geom, piece.geom) OFFSET 0
    ) AS f
    WHERE f.agency_id IN (a, b)
)
SELECT a, b, agency_id, version_id, object_id, ST_GeometryN(ST_Transform(geom, {{ srid }}), 1) AS line,
    ARRAY(SELECT side FROM {{ r.sides("(SELECT near.*)"|sql, profile) }} AS s) AS sides
FROM near;
CREATE INDEX ON border_road USING gist (line);
ANALYZE border_road;

-- Two counties seldom draw a road in quite the same place, so within 15 ft counts as along it.
INSERT INTO conflict
SELECT 'edge-road-duplicate', x.a, 'rcl', x.version_id, x.object_id, x.b, 'rcl', y.version_id, y.object_id,
    array_to_string(both_carry, ' and '), ST_Transform(shared.geom, 4326)
FROM border_road AS x
JOIN border_road AS y ON (y.a, y.b) = (x.a, x.b) AND y.agency_id = y.b AND ST_DWithin(x.line, y.line, {{ 15|metres }}),
LATERAL (
    SELECT geom FROM ST_Dump(ST_Intersection(x.line, ST_Buffer(y.line, {{ 15|metres }}, 'endcap=flat')))
    WHERE ST_Length(geom) > {{ 100|metres }} ORDER BY ST_Length(geom) DESC LIMIT 1
) AS shared,
LATERAL (
    SELECT ST_LineLocatePoint(y.line, ST_LineInterpolatePoint(shared.geom, 0.4))
        < ST_LineLocatePoint(y.line, ST_LineInterpolatePoint(shared.geom, 0.6))
) AS drawn (same_way),
LATERAL (
    SELECT array_agg(ours ORDER BY ours) FROM unnest(x.sides) AS ours, unnest(y.sides) AS theirs
    WHERE (ours = theirs) = same_way
) AS carried (both_carry)
WHERE x.agency_id = x.a AND both_carry IS NOT NULL;

WITH loose AS MATERIALIZED (
    SELECT a, b, agency_id, version_id, object_id, tip
    FROM border_road AS road, LATERAL (VALUES (ST_StartPoint(line)), (ST_EndPoint(line))) AS tips (tip)
    WHERE NOT EXISTS (
        SELECT FROM border_road AS other
        WHERE (other.a, other.b) = (road.a, road.b) AND other.agency_id <> road.agency_id
            AND ST_DWithin(other.line, tip, {{ SAME_PLACE }}))
)
INSERT INTO conflict
SELECT DISTINCT ON (x.a, x.b, ST_SnapToGrid(x.tip, 1))
    'edge-road-unmatched', x.a, 'rcl', x.version_id, x.object_id, x.b, 'rcl', y.version_id, y.object_id,
    to_char(ST_Distance(x.tip, y.tip) / 0.3048, 'FM990.0'), ST_Transform(ST_MakeLine(x.tip, y.tip), 4326)
FROM loose AS x JOIN loose AS y USING (a, b)
WHERE x.agency_id = a AND y.agency_id = b AND ST_DWithin(x.tip, y.tip, {{ profile.tolerances.edge_road_ft|metres }})
    AND NOT EXISTS (
        SELECT FROM conflict
        WHERE (a_version, a_object, b_version, b_object) = (x.version_id, x.object_id, y.version_id, y.object_id))
ORDER BY x.a, x.b, ST_SnapToGrid(x.tip, 1), ST_Distance(x.tip, y.tip), x.object_id, y.object_id;
