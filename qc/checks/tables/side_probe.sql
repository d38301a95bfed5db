-- Places that stand for a road's sides. A road near an outline gets three on each side, farther out than it may stray
-- from a boundary that it follows. Any other road gets its midpoint, for both sides.
-- `id` is the road's row number times 8, plus 0 for the midpoint, 1-3 on the left or 5-7 on the right.
{% set offset = tolerance.follow_ft|metres * 1.5 + 0.1 %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH road AS MATERIALIZED (
    SELECT row_number() OVER () * 8 AS id, object_id, line, length,
        object_id IN (SELECT object_id FROM {{ table("road_near_edge") }}) AS near
    FROM {{ table("road") }} WHERE length > 0
)
SELECT id, object_id, NULL AS side, ST_LineInterpolatePoint(line, 0.5) AS geom FROM road WHERE NOT near
UNION ALL
SELECT id + n + beside.first, object_id, beside.side,
    ST_SetSRID(ST_MakePoint(ST_X(a) - beside.sign * {{ offset }} * cos(heading),
                            ST_Y(a) + beside.sign * {{ offset }} * sin(heading)), ST_SRID(a))
FROM road, generate_series(1, 3) AS n,
    LATERAL (SELECT ST_LineInterpolatePoint(line, n * 0.27 - 0.04) AS a,
                    ST_LineInterpolatePoint(line, n * 0.27 - 0.0399) AS b OFFSET 0) AS step,
    coalesce(ST_Azimuth(a, b), 0) AS heading,
    (VALUES ('Left', 0, 1), ('Right', 4, -1)) AS beside (side, first, sign)
WHERE near;
ANALYZE {{ this }} (id, side);
