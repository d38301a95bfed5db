-- Write a value as the rest of the layer does
SELECT {{ fixing.of_finding() }}, jsonb_build_object(f.field, f.suggestion) AS new, CASE f.check_id
    WHEN 'value-rare-spelling' THEN format('%s is at least ten times as common in this layer.', quoted(f.suggestion))
    ELSE 'The street type has a field of its own, which already holds it.' END AS evidence
FROM open_finding AS f WHERE f.check_id IN ('value-rare-spelling', 'street-type-twice')
