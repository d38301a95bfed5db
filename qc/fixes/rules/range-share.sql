-- Share out a range that several segments carry
-- They follow each other end to start, as when a road was split and its range was not. Each gets its share by length, but never
-- so that a point ends up on another segment than the one that it stands by.
{% set roads = layers.rcl %}{% set link = table_if_any("link") %}
WITH RECURSIVE clashing AS MATERIALIZED (
    SELECT s.*, road.length, head.node AS starts_at, tail.node AS ends_at,
        CASE WHEN s.odd AND s.even THEN 1 ELSE 2 END * CASE WHEN s.from_number <= s.to_number THEN 1 ELSE -1 END AS step
    FROM {{ table("range_clash") }} AS c JOIN {{ table("side") }} AS s USING (object_id, side) JOIN {{ table("road") }} AS road USING (object_id)
    JOIN {{ table("road_end") }} AS head USING (object_id) JOIN {{ table("road_end") }} AS tail USING (object_id)
    WHERE c.kind = 'overlap' AND s.low > 0 AND head.whole AND head.at_start AND NOT tail.at_start
        AND object_id NOT IN (SELECT object_id FROM {{ table("twin", "rcl") }} WHERE object_id <> twins)
), pair AS MATERIALIZED (
    SELECT side, a.object_id AS before, b.object_id AS after,
        count(*) OVER (PARTITION BY side, a.object_id) > 1 OR count(*) OVER (PARTITION BY side, b.object_id) > 1 AS forks
    FROM clashing AS a JOIN clashing AS b USING (street, side, prefix, from_number, to_number)
    WHERE a.ends_at = b.starts_at AND a.object_id <> b.object_id
), chain (side, first, object_id, place, forks) AS (
    SELECT DISTINCT side, before, before, 1, false FROM pair WHERE (side, before) NOT IN (SELECT side, after FROM pair)
    UNION ALL
    SELECT side, first, after, place + 1, pair.forks FROM chain JOIN pair USING (side) WHERE before = object_id AND NOT chain.forks
), point AS (
    -- Numbers are counted in steps from the start of the range.
    {% if link %}
    SELECT s.object_id, s.side, min((l.number - from_number) / step) AS least, max((l.number - from_number) / step) AS most
    FROM clashing AS s JOIN {{ link }} AS l ON (l.road, l.side) = (s.object_id, s.side) WHERE l.geom IS NOT NULL GROUP BY s.object_id, s.side
    {% else %}SELECT 0::bigint AS object_id, '' AS side, 0 AS least, 0 AS most WHERE false{% endif %}
), bounded AS (
    SELECT chain.*, from_number, to_number, step, (to_number - from_number) / step + 1 AS numbers, count(*) OVER whole AS segments,
        sum(length) OVER so_far / sum(length) OVER whole AS share, count(least) OVER whole > 0 AS has_points,
        max(most) OVER so_far AS most_so_far, min(least) OVER (so_far ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING) AS least_after
    FROM chain JOIN clashing USING (object_id, side) LEFT JOIN point USING (object_id, side)
    WINDOW whole AS (PARTITION BY side, first), so_far AS (whole ORDER BY place)
), cut AS (
    -- `taken` counts the numbers up to the end of this segment.
    SELECT *, coalesce(lag(taken) OVER (PARTITION BY side, first ORDER BY place), 0) AS taken_before
    FROM bounded, least(greatest(round(numbers * share)::integer, place, most_so_far + 1), numbers - (segments - place), least_after) AS taken
), shared AS MATERIALIZED (
    SELECT *, array_agg(object_id) OVER whole AS members,
        bool_and(NOT forks AND taken > taken_before AND coalesce(most_so_far < taken, true)) OVER whole AS is_clear
    FROM cut WINDOW whole AS (PARTITION BY side, first)
)
SELECT first AS fix, 'rcl' AS layer, s.object_id, jsonb_object_agg(field, value::text) AS new,
    ARRAY(SELECT o.fingerprint FROM open_finding AS o JOIN shared AS own ON own.object_id = o.object_id AND own.side = split_part(o.part, '|', 2)
          WHERE o.object_id = s.object_id AND o.check_id = 'road-range-overlap' AND own.first = s.first AND own.is_clear) AS cures,
    format('%s segments in a row each have the range %s-%s. The fix divides the range by their lengths%s.', max(segments), min(from_number), max(to_number),
        CASE WHEN bool_or(has_points) THEN ', and keeps each address point in the range of its own segment' END) AS evidence
FROM shared AS s, LATERAL (VALUES
    ({{ hits.side_field(roads, "from") }}, from_number + taken_before * step),
    ({{ hits.side_field(roads, "to") }}, CASE WHEN place = segments THEN to_number ELSE from_number + (taken - 1) * step END)
) AS ends (field, value)
WHERE is_clear GROUP BY first, s.object_id
