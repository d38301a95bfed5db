/*
title = "Odd and even change sides"
severity = "other"
layers = ["rcl"]
yields_to = ["road-direction"]
finds = "Odd and even numbers change sides between adjoining segments of a street. The segment that fits its neighbors worse is flagged."
matters = "Callers are placed across the road, which on a boundary road is another responder's area."
fix = "Compare with the address points, and swap the left and right ranges and parities of the wrong segment."
exception = "Numbering that really changes sides, as it may at a city limit."
*/
WITH fit AS (
    SELECT object_id, sum(CASE WHEN parity_continues THEN -1 WHEN NOT parity_continues THEN 1 END) AS misfit
    FROM {{ table("adjoining") }} GROUP BY object_id
)
SELECT DISTINCT ON (a.object_id) a.object_id, ARRAY[a.other] AS others, low || '-' || high AS value, a.geom AS place,
    format('Odd and even change sides between %s-%s of %s and the adjoining %s-%s. Swap the left and right ranges on the segment that is wrong.',
        low, high, {{ IT }}, other_low, other_high) AS message
FROM {{ table("adjoining") }} AS a JOIN fit USING (object_id) JOIN fit AS theirs ON theirs.object_id = a.other
WHERE NOT parity_continues AND fit.misfit >= theirs.misfit
    -- A lone number is often a corner building's, and a neighbor drawn backwards has a finding of its own.
    AND low < high AND other_low < other_high AND other_in_order IS NOT false
ORDER BY a.object_id, other_low
