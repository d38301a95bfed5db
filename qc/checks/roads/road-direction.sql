/*
title = "Numbers run against the street"
severity = "other"
layers = ["rcl"]
codes = ["106"]
one_row = "street"
finds = """A segment's numbers run against those of the adjoining segments of its street: its high end meets the lower block, or its low
end the higher one. A segment that agrees with a neighbor is not flagged."""
matters = "Callers are placed at the wrong end of the block, and often on the wrong side."
fix = "Use Reverse Direction on the segment, leaving its ranges as they are. Then check left and right."
exception = "A street that is really numbered out of order."
*/
SELECT DISTINCT ON (object_id) object_id, ARRAY[other] AS others, low || '-' || high AS value,
    format('The numbers %s-%s of %s run in the opposite direction to %s-%s on the next segment. Reverse the line.', low, high, {{ IT }}, other_low, other_high) AS message
FROM {{ table("adjoining") }} AS a
WHERE NOT in_order AND other_in_order
    AND NOT EXISTS (SELECT FROM {{ table("adjoining") }} AS b WHERE b.object_id = a.object_id AND b.in_order AND b.other_in_order)
ORDER BY object_id, other_low
