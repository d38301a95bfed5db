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
SELECT id + n + beside.first, object_id, beside.side, {{ spatial.beside("line", "n", "beside.side", offset) }}
FROM road, generate_series(1, 3) AS n, (VALUES ('Left', 0), ('Right', 4)) AS beside (side, first)
WHERE near;
