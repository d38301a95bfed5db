/*
title = "Range runs from high to low"
severity = "other"
layers = ["rcl"]
codes = ["105"]
finds = "FROM is above TO on every side that has addresses."
matters = "Some dispatch systems expect low to high, and cannot find numbers in a reversed range."
fix = "Use Reverse Direction on the segment, then swap FROM with TO, and left with right."
exception = "A one-way road that is drawn in the direction of travel, against its numbers."
*/
{{ need("rcl", "from_l|from_r") }}
SELECT object_id, string_agg(from_number || '-' || to_number, ', ' ORDER BY side) AS value,
    format('The numbers of %s go down in the direction that the line is drawn (%s). Reverse the line and its ranges.', {{ IT }},
        string_agg(from_number || '-' || to_number, ' and ' ORDER BY side)) AS message
FROM {{ table("side") }} WHERE addressed AND low > 0 AND low < high
    AND object_id IN (SELECT object_id FROM {{ table("side") }} WHERE from_number > to_number)
GROUP BY object_id HAVING bool_and(from_number > to_number)
