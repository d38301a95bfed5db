/*
title = "Gap in a street's ranges"
severity = "other"
layers = ["rcl"]
on_request = true
yields_to = ["road-direction"]
finds = """Numbers are left out between two adjoining segments of a street in one community and municipality, and no other segment of the
street has them. The lower segment is flagged."""
matters = "A new address in the gap does not validate until someone extends a range."
fix = "Extend the two ranges until they meet."
exception = "Numbers that were skipped on purpose, or ranges that give only the addresses in use."
*/
SELECT DISTINCT ON (object_id) object_id, ARRAY[other] AS others, geom AS place, format('%s-%s', high + 1, other_low - 1) AS value,
    format('The numbers %s-%s are in no range. They fall between %s-%s of %s and %s-%s on the next segment. Extend the ranges until they meet.',
        high + 1, other_low - 1, low, high, {{ IT }}, other_low, other_high) AS message
FROM {{ table("adjoining") }} AS a
-- Where one side of the street has no addresses, its next number is rightly left out.
WHERE other_low - high > 2 AND NOT leaves_municipality AND NOT EXISTS (
    SELECT FROM {{ table("side") }} AS s WHERE s.street = a.street AND s.addressed AND s.low < a.other_low AND s.high > a.high)
ORDER BY object_id, other_low
