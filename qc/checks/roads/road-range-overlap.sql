/*
title = "Address ranges overlap"
severity = "critical"
layers = ["rcl"]
finds = "Two road sides share a house number, with the same street name, number prefix and community. Parity counts, and 0-0 holds no number."
matters = "A call from that number has two locations, which may lie in different responders' areas."
fix = "Select both segments and end one range before the other begins. If they are different streets, correct the name or the community."
exception = "Two streets that really have the same name and numbers in one community, until one is renamed."
*/
{{ need("rcl", "from_l|from_r", "name|legacy_name") }}
WITH lane AS MATERIALIZED (
    -- A side's odd numbers and its even ones, each as a plain interval.
    SELECT object_id, side, street, prefix, from_number, to_number, community, municipality, postal_code, odd_lane,
        concat(community, '|', municipality, '|', postal_code) AS locality, first, last
    FROM {{ table("side") }}, (VALUES (0), (1)) AS lanes (odd_lane),
        LATERAL (SELECT greatest(low, 1) + (greatest(low, 1) + odd_lane) % 2 AS first, high - (high + odd_lane) % 2 AS last) AS ends
    WHERE addressed AND street IS NOT NULL AND CASE odd_lane WHEN 1 THEN odd ELSE even END AND first <= last
), locality AS (
    SELECT DISTINCT street, locality, community, municipality, postal_code FROM lane
), rival AS (
    -- Being in one community does not carry over from A to B to C. So each locality is swept on its own, together
    -- with all that count as the same as it.
    SELECT a.street, a.locality AS own, b.locality FROM locality AS a JOIN locality AS b USING (street)
    WHERE {{ m.same_community("a", "b") }}
), swept AS (
    -- In order of first number, an interval overlaps something if it overlaps the next one or the farthest-reaching
    -- earlier one. No pairs are formed, so a street of any length takes one sort.
    SELECT lane.*, rival.own,
        max(ARRAY[last, object_id, first, (side = 'Left')::integer]) OVER (line ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS earlier,
        lead(ARRAY[last, object_id, first, (side = 'Left')::integer]) OVER line AS next
    FROM lane JOIN rival USING (street, locality)
    WINDOW line AS (PARTITION BY street, prefix, own, odd_lane ORDER BY first, last, object_id, side)
), clash AS (
    SELECT object_id, side, from_number, to_number, other[2] AS other, other[4] = 1 AS other_is_left,
        greatest(first, other[3]) AS shared_low, least(last, other[1]) AS shared_high, first < other[3] AND last <= other[1] AS ends_late,
        other[3] - 2 AS free
    FROM swept, LATERAL (SELECT CASE WHEN next[3] <= last THEN next WHEN earlier[1] >= first THEN earlier END) AS found (other)
    WHERE own = locality AND other IS NOT NULL
)
SELECT DISTINCT ON (object_id, side) object_id, ARRAY[nullif(other, object_id)] AS others, side AS detail,
    {{ m.side_field(layer, "to") }} AS field, from_number || '-' || to_number AS value, shared_low || '-' || shared_high AS basis,
    format('%s range %s-%s of %s shares %s with %s. %s', side, from_number, to_number, {{ IT }},
        concat_ws('-', shared_low, nullif(shared_high, shared_low)),
        CASE WHEN other = object_id THEN 'its other side' ELSE 'another segment of the street' END,
        CASE WHEN ends_late THEN format('End it at %s.', free) ELSE 'Give each number to one side only.' END) AS message
FROM clash WHERE other <> object_id OR side = 'Left' ORDER BY object_id, side, shared_low
