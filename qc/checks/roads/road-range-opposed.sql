/*
title = "Sides run opposite ways"
severity = "other"
layers = ["rcl"]
finds = "The numbers rise on one side of a segment and fall on the other."
matters = "If FROM and TO were swapped by mistake, callers on that side are placed at the wrong end of the block."
fix = "Compare with the address points, and swap FROM and TO on the side that is wrong."
exception = "A cul-de-sac that is numbered up one side and back down the other."
*/
{{ need("rcl", "from_l", "from_r") }}
SELECT object_id, string_agg(from_number || '-' || to_number, ', ' ORDER BY side) AS value,
    format('The numbers on the two sides of %s run in opposite directions (%s). Swap FROM and TO on the side that is wrong.', {{ IT }},
        string_agg(from_number || '-' || to_number, ' and ' ORDER BY side)) AS message
FROM {{ table("side") }} WHERE addressed AND low > 0
GROUP BY object_id HAVING bool_or(from_number > to_number) AND bool_or(from_number < to_number)
