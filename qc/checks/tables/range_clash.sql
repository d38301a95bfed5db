-- Each road side that shares numbers with another of its street and community while both are in force, and one such
-- rival. The `kind` is `overlap`; `namesake`, where a missing community is all that makes them one street; or `zero`,
-- where only a range's zero end makes it reach the other.
{{ need("rcl", "from_l|from_r", "name|legacy_name") }}
CREATE UNLOGGED TABLE suspect_lane AS
WITH lane AS MATERIALIZED (
    SELECT object_id, side, street, prefix, from_number, to_number, low, high, odd, even, period,
        community, municipality, postal_code, concat(community, '|', municipality, '|', postal_code) AS locality, lane.*
    FROM {{ table("side") }} AS s, LATERAL {{ address.lanes("s") }} AS lane
    WHERE addressed AND street IS NOT NULL AND NOT {{ dates.expired("period") }}
), locality AS (
    SELECT DISTINCT street, locality, community, municipality, postal_code FROM lane
), rival AS (
    -- Being in one community does not carry over from A to B to C. So each locality is swept on its own, together
    -- with all that count as the same as it.
    SELECT a.street, a.locality AS own, b.locality FROM locality AS a JOIN locality AS b USING (street)
    WHERE {{ address.same_community("a", "b") }}
), swept AS (
    -- In order of first number, an interval overlaps something if it overlaps the next one or the farthest-reaching
    -- earlier one. No pairs are formed, so a street of any length takes one sort.
    {% set last, id, first, is_left = 1, 2, 3, 4 %}
    {% set described %}ARRAY[last, object_id, first, (side = 'Left')::integer]{% endset %}
    SELECT lane.*, rival.own, max({{ described }}) OVER (line ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS earlier,
        lead({{ described }}) OVER line AS next
    FROM lane JOIN rival USING (street, locality)
    WINDOW line AS (PARTITION BY street, prefix, own, is_odd ORDER BY first, last, object_id, side)
)
SELECT swept.*, road.geom, other[{{ id }}] AS met, CASE other[{{ is_left }}] WHEN 1 THEN 'Left' ELSE 'Right' END AS met_side,
    -- Of a range with a zero end, only the other end is known.
    CASE low WHEN 0 THEN high ELSE first END AS surely_first
FROM swept JOIN (SELECT object_id, geom FROM {{ table("road") }}) AS road USING (object_id),
    LATERAL (SELECT CASE WHEN next[{{ first }}] <= last THEN next WHEN earlier[{{ last }}] >= first THEN earlier END) AS found (other)
WHERE own = locality AND other IS NOT NULL;
CREATE INDEX ON suspect_lane (street, is_odd, first);

{% set rival %}b.object_id AS other, b.side AS other_side, b.low AS other_low, b.high AS other_high, b.first AS other_first,
    b.last AS other_last, b.community AS other_community, ST_Distance(a.geom, b.geom) AS distance,
    CASE WHEN NOT {{ dates.together("a.period", "b.period") }} THEN NULL
        WHEN {{ address.namesakes("a", "b", table("side"), tolerance) }} THEN 'namesake'
        WHEN greatest(a.surely_first, b.surely_first) > least(a.last, b.last) THEN 'zero' ELSE 'overlap' END AS kind{% endset %}
{% set own %}a.object_id, a.side, a.from_number, a.to_number, a.low, a.high, a.odd, a.even, a.community, a.is_odd, a.first, a.last{% endset %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH met AS MATERIALIZED (
    SELECT {{ own }}, {{ rival }}
    FROM suspect_lane AS a JOIN suspect_lane AS b ON (b.object_id, b.side, b.is_odd) = (a.met, a.met_side, a.is_odd)
), clash AS (
    SELECT * FROM met WHERE kind = 'overlap'
    UNION ALL
    -- The few whose first rival is no true one are compared with the rest of their street's suspects.
    SELECT {{ own }}, worst.*
    FROM suspect_lane AS a JOIN met USING (object_id, side, is_odd), LATERAL (
        SELECT * FROM (
            SELECT {{ rival }} FROM suspect_lane AS b
            WHERE (b.street, b.is_odd, b.prefix) = (a.street, a.is_odd, a.prefix) AND b.first <= a.last AND b.last >= a.first
                AND (b.object_id, b.side) <> (a.object_id, a.side) AND {{ address.same_community("a", "b") }}
        ) AS rivals WHERE kind IS NOT NULL ORDER BY kind <> 'overlap', kind, other_first, distance, other LIMIT 1
    ) AS worst
    WHERE met.kind IS DISTINCT FROM 'overlap'
)
SELECT DISTINCT ON (object_id, side) *, greatest(first, other_first) AS shared_low, least(last, other_last) AS shared_high
FROM clash WHERE other <> object_id OR side = 'Left' OR kind <> 'overlap'
ORDER BY object_id, side, kind <> 'overlap', greatest(first, other_first);
