-- Give a range's zero end a number
-- The other side has both its ends, and the two sides agree at the end that is known.
WITH lame AS (
    SELECT s.*, s.from_number = 0 AS at_start, CASE s.from_number WHEN 0 THEN o.from_number ELSE o.to_number END AS opposite,
        abs(s.high - CASE s.from_number WHEN 0 THEN o.to_number ELSE o.from_number END) AS apart,
        s.high - CASE s.from_number WHEN 0 THEN o.to_number ELSE o.from_number END AS offset_by
    FROM {{ table("side") }} AS s JOIN {{ table("side") }} AS o ON o.object_id = s.object_id AND o.side <> s.side
    WHERE s.addressed AND s.low = 0 AND o.low > 0 AND o.low < o.high AND o.range_parity <> 'B'
)
SELECT {{ fixing.of_finding() }}, jsonb_build_object(f.field, (opposite + offset_by)::text) AS new,
    format('The opposite side of the road has %s at that end. At the road''s other end, the two sides differ by one.', opposite) AS evidence
FROM lame JOIN open_finding AS f USING (object_id)
WHERE f.check_id = 'road-range-zero' AND f.field IN ({{ hits.side_field(layers.rcl, "from") }}, {{ hits.side_field(layers.rcl, "to") }}) AND apart = 1 AND opposite + offset_by > 0
