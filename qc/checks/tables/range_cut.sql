-- Which of two segments must give way, where they meet and the lower one's numbers run on into the higher one's. The points with
-- the shared numbers say which. With none, the other side of the street does, if it breaks where the two segments meet.
-- The overlap's message and its fix both come from here. `field` of the road `object_id` is to become `value`.
CREATE UNLOGGED TABLE {{ this }} AS
{% set link = table_if_any("link") %}
WITH pair AS MATERIALIZED (
    SELECT c.object_id AS low_road, c.side AS low_side, c.other AS high_road, c.other_side AS high_side, shared_low, shared_high,
        a.geom AS low_geom, b.geom AS high_geom, a.street
    FROM {{ table("range_clash") }} AS c JOIN {{ table("road") }} AS a USING (object_id) JOIN {{ table("road") }} AS b ON b.object_id = c.other
    WHERE c.kind = 'overlap' AND c.other <> c.object_id AND c.low > 0 AND c.first < c.other_first AND c.last < c.other_last AND c.distance < 30
), placed AS (
    {% if link %}
    SELECT low_road, low_side, count(*) FILTER (WHERE is_lower) AS by_lower, count(*) FILTER (WHERE NOT is_lower) AS by_higher
    FROM pair JOIN (
        SELECT l.number, l.geom, s.street, l.road, l.side FROM {{ link }} AS l JOIN {{ table("street_of") }} AS s USING (naming)
        WHERE s.street IN (SELECT street FROM pair)
    ) AS p USING (street), LATERAL (SELECT ST_Distance(low_geom, p.geom) < ST_Distance(high_geom, p.geom)) AS judged (is_lower)
    WHERE p.number BETWEEN shared_low AND shared_high AND (p.road, p.side) IN ((low_road, low_side), (high_road, high_side)) AND p.geom IS NOT NULL
    GROUP BY low_road, low_side
    {% else %}SELECT 0::bigint AS low_road, '' AS low_side, 0 AS by_lower, 0 AS by_higher WHERE false{% endif %}
), judged AS (
    SELECT pair.*, by_lower, by_higher, a.high AS across_ends, b.low AS across_starts, CASE
        WHEN by_lower = 0 THEN 'lower' WHEN by_higher = 0 THEN 'higher' WHEN by_lower IS NOT NULL THEN NULL
        WHEN NOT (a.addressed AND b.addressed AND a.high < b.low) THEN NULL
        WHEN a.high <= shared_low AND b.low <= shared_low + 1 THEN 'lower'
        WHEN a.high >= shared_high - 1 AND b.low >= shared_high THEN 'higher' END AS gives_way
    FROM pair LEFT JOIN placed USING (low_road, low_side)
    JOIN {{ table("side") }} AS a ON a.object_id = low_road AND a.side <> low_side
    JOIN {{ table("side") }} AS b ON b.object_id = high_road AND b.side <> high_side
)
SELECT low_road, low_side, high_road, high_side, shared_low, shared_high, by_lower + by_higher AS points, across_ends, across_starts,
    s.object_id, number + step * (NOT {{ address.has_parity("s", "number") }})::integer AS value,
    CASE WHEN (s.from_number <= s.to_number) = (gives_way = 'lower') THEN {{ hits.side_field(layers.rcl, "to", "s.side") }}
        ELSE {{ hits.side_field(layers.rcl, "from", "s.side") }} END AS field
FROM judged JOIN {{ table("side") }} AS s
    ON s.object_id = CASE gives_way WHEN 'lower' THEN low_road WHEN 'higher' THEN high_road END AND s.side = CASE gives_way WHEN 'lower' THEN low_side ELSE high_side END,
LATERAL (SELECT CASE gives_way WHEN 'lower' THEN shared_low - 1 ELSE shared_high + 1 END, CASE gives_way WHEN 'lower' THEN -1 ELSE 1 END) AS cut (number, step);
