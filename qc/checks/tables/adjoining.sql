-- Pairs of addressed segments of one street that continue each other, in both orders. Pairs whose ranges interleave,
-- as the two carriageways of a divided road do, say nothing about order and are left out.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT a.object_id, b.object_id AS other, a.geom, a.low, a.high, b.low AS other_low, b.high AS other_high,
    a.street, a.municipality IS DISTINCT FROM b.municipality AS leaves_municipality,
    -- Whether each one's end here is the one nearer to the other in number.
    (a.rises <> a.at_start) = (a.high < b.low) AS in_order, (b.rises <> b.at_start) = (b.high < a.low) AS other_in_order,
    (a.odd_on_left = b.odd_on_left) = (a.at_start <> b.at_start) AS parity_continues
FROM {{ table("street_node") }} AS a JOIN {{ table("street_node") }} AS b USING (node, street, prefix)
WHERE a.ends = 2 AND b.ends = 2 AND (a.high < b.low OR b.high < a.low) AND {{ address.same_community("a", "b") }}
    AND {{ dates.together("a.period", "b.period") }};
