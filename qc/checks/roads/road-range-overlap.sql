/*
title = "Address ranges overlap"
severity = "critical"
layers = ["rcl"]
one_row = "pair"
finds = """Two road sides share a house number, with the same street, number prefix and community, while both are in force. Parity counts,
and 0-0 holds no number. A range with one zero end is compared by its other end alone."""
matters = "A call from that number has two locations, which may lie in different responders' areas."
fix = "Select both segments and end one range before the other begins. If they are different streets, correct the name or the community."
exception = "Two streets that really have the same name and numbers in one community, until one is renamed."
*/
WITH advised AS (
    SELECT *, first < other_first AND last <= other_last AS cut_high_end, first >= other_first AND last > other_last AS raise_low_end,
        other_low - 1 - (NOT {{ address.has_parity("c", "(other_low - 1)") }})::integer AS free_below,
        other_high + 1 + (NOT {{ address.has_parity("c", "(other_high + 1)") }})::integer AS free_above,
        (object_id, other) IN (
            SELECT a.object_id, b.object_id FROM {{ table("twin", "rcl") }} AS a JOIN {{ table("twin", "rcl") }} AS b USING (twins)) AS is_copy
    FROM {{ table("range_clash") }} AS c WHERE kind = 'overlap'
), cut AS (
    SELECT DISTINCT ON (1, 2, 3) pair.*, c.object_id AS cut_road, field AS cut_field, value AS cut_value
    FROM {{ table("range_cut") }} AS c,
        LATERAL (VALUES (low_road, low_side, high_road), (high_road, high_side, low_road)) AS pair (object_id, side, other)
    ORDER BY 1, 2, 3, cut_road, cut_field
)
SELECT object_id, ARRAY[nullif(other, object_id)] AS others, side AS detail, field, {{ hits.side_field(layer, "to") }} AS filed_under,
    from_number || '-' || to_number AS value, shared_low || '-' || shared_high AS basis,
    format('%s range %s-%s of %s shares %s with %s. %s', side, from_number, to_number, {{ IT }},
        concat_ws('-', shared_low, nullif(shared_high, shared_low)),
        CASE WHEN other = object_id THEN 'its other side' ELSE 'another segment of the street' END,
        CASE WHEN cut.cut_road = advised.object_id THEN format('Set %s to %s.', cut_field, cut_value)
            WHEN cut.cut_road IS NOT NULL THEN format('Set %s of that segment to %s.', cut_field, cut_value)
            WHEN other <> object_id AND (low, high) = (other_low, other_high) AND distance <= {{ SAME_PLACE }}
                THEN CASE WHEN is_copy THEN 'Delete the copy.' ELSE 'Divide the range between the segments.' END
            WHEN cut_high_end AND free_below >= greatest(low, 1) THEN format('Set %s to %s, or correct the other range.', field, free_below)
            WHEN raise_low_end AND free_above <= high THEN format('Set %s to %s, or correct the other range.', field, free_above)
            ELSE 'Give each number to one side only.' END) AS message
FROM advised LEFT JOIN cut USING (object_id, side, other), LATERAL (
    -- In a falling range the high end is FROM.
    SELECT CASE WHEN raise_low_end = (from_number <= to_number) THEN {{ hits.side_field(layer, "from") }} ELSE {{ hits.side_field(layer, "to") }} END
) AS faulty (field)
