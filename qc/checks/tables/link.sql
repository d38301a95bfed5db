-- Each numbered point on a known street, with the one road side that it belongs to: of those that hold its number,
-- one that is in force with it first, then one in its own community, then the nearest.
-- `road` is NULL where no side holds the number.
{{ need("ssap", "number") }}{{ need("rcl", "from_l|from_r") }}
{% set crowd = 48 %}
CREATE UNLOGGED TABLE holder AS
WITH filed AS NOT MATERIALIZED (
    SELECT s.object_id, side, s.street, prefix, low, high, odd, even, from_number, to_number,
        community, municipality, postal_code, period, {{ address.blocks("s") }} AS block
    FROM {{ table("side") }} AS s WHERE addressed AND NOT {{ dates.expired("period") }}
)
SELECT *, coalesce((street, block) IN (
    SELECT street, block FROM filed WHERE street IS NOT NULL GROUP BY street, block HAVING count(*) > {{ crowd }}), false) AS crowded
FROM filed WHERE street IS NOT NULL;

-- Where one street has a crowd of sides with the same numbers, measuring to all would take a square's time. Each lot
-- of them is shifted to a place of its own, so that a search for the nearest meets none of the others.
CREATE UNLOGGED TABLE crowded_holder AS
SELECT h.*, ST_Translate(road.line, 200000 * (lot & 15), 200000 * (lot >> 4)) AS shifted
FROM (SELECT *, dense_rank() OVER (ORDER BY street, block, odd, even) AS lot FROM holder WHERE crowded) AS h
JOIN {{ table("road") }} AS road USING (object_id) WHERE road.length > 0;
CREATE INDEX ON crowded_holder USING gist (shifted);

SET LOCAL enable_sort = off; -- So that the nearest are found by the index.
CREATE UNLOGGED TABLE {{ this }} AS
WITH numbered AS NOT MATERIALIZED (
    SELECT p.object_id, p.naming, p.number, p.prefix, p.geom, p.period, s.street, s.community, s.municipality, s.postal_code
    FROM {{ table("point") }} AS p JOIN {{ table("street_of") }} AS s USING (naming)
    WHERE p.number > 0 AND s.street IS NOT NULL AND NOT {{ dates.expired("p.period") }}
), in_crowd AS MATERIALIZED (
    SELECT * FROM numbered WHERE street IN (SELECT street FROM crowded_holder)
), candidate AS (
    {% set columns %}p.object_id, p.naming, p.number, p.geom, h.object_id AS road, h.side, h.from_number, h.to_number,
        {{ address.same_community("p", "h") }} AS local, {{ dates.together("p.period", "h.period") }} AS together{% endset %}
    {% set holds %}h.street = p.street AND h.prefix = p.prefix AND {{ address.holds("h", "p.number") }}{% endset %}
    -- This first join keeps the points that nothing holds.
    SELECT {{ columns }} FROM numbered AS p LEFT JOIN holder AS h ON {{ holds }} AND h.block = p.number >> 7 AND NOT h.crowded
    UNION ALL
    SELECT {{ columns }} FROM numbered AS p JOIN holder AS h ON {{ holds }} AND h.block = -1 AND NOT h.crowded
    WHERE EXISTS (SELECT FROM holder WHERE block = -1)
    UNION ALL
    SELECT {{ columns }} FROM in_crowd AS p JOIN (
        SELECT p.street, p.prefix, p.number, h.lot, count(*) AS holders
        FROM (SELECT DISTINCT street, prefix, number, unnest(ARRAY[-1, number >> 7]) AS block FROM in_crowd) AS p
        JOIN crowded_holder AS h ON h.block = p.block AND {{ holds }} GROUP BY 1, 2, 3, 4
    ) AS held USING (street, prefix, number), LATERAL (
        SELECT * FROM crowded_holder AS h WHERE h.lot = held.lot AND {{ holds }}
        ORDER BY h.shifted <-> ST_Translate(coalesce(p.geom, ST_Point(0, 0, (SELECT srid FROM projection))),
            200000 * (held.lot & 15), 200000 * (held.lot >> 4))
        LIMIT least(4, holders)
    ) AS h
    WHERE EXISTS (SELECT FROM crowded_holder)
), located AS (
    SELECT c.*, road.line, road.length, ST_LineLocatePoint(road.line, c.geom) AS along
    FROM candidate AS c LEFT JOIN {{ table("road") }} AS road ON road.object_id = c.road AND road.length > 0 {{ PLANNED_APART }}
), stepped AS (
    -- Two places a hair apart on the line give its direction, and so the side on which the point stands.
    SELECT object_id, naming, number, road, side, from_number, to_number, local, together, along, length, geom,
        ST_LineInterpolatePoint(line, CASE WHEN along * length < 0.01 THEN 0 ELSE along - 0.01 / length END) AS a,
        ST_LineInterpolatePoint(line, CASE WHEN (1 - along) * length < 0.01 THEN 1 ELSE along + 0.01 / length END) AS b
    FROM located {{ PLANNED_APART }}
), measured AS (
    SELECT *, ST_Distance(a, geom) AS distance,
        (ST_Angle(b, a, geom) > pi()) <> (side = 'Left') AS across
    FROM stepped {{ PLANNED_APART }}
)
SELECT DISTINCT ON (object_id) object_id, naming, number, geom, road, side, local, together, along * length AS along, length, distance, across,
    CASE WHEN from_number = to_number THEN 0.5 ELSE (number - from_number)::float8 / (to_number - from_number) END AS due
FROM measured ORDER BY object_id, road IS NULL, NOT together, NOT local, round(distance * 10), across, from_number, road;
