-- Rebuild a full name or address from its parts
-- The parts must be borne out: a point's by a road that holds its number, and a road's by another segment whose full name
-- they give. A word is never taken out, since it is then more likely that the parts lack it.
{% set link = table_if_any("link") %}
SELECT {{ fixing.of_finding() }}, jsonb_build_object(f.field, f.suggestion) AS new,
    CASE f.layer WHEN 'rcl' THEN 'Other segments with the same name parts use this full name.' ELSE 'The address parts match the name and range of a road nearby.' END AS evidence
FROM open_finding AS f
WHERE f.check_id IN ('full-name-mismatch', 'full-address-mismatch') AND f.safe IS NULL AND f.suggestion <> ''
    AND cardinality(string_to_array(f.suggestion, ' ')) >= cardinality(string_to_array(trimmed(f.value), ' '))
    AND CASE f.layer WHEN 'rcl' THEN upper(f.suggestion) IN (SELECT full_name FROM {{ table("road") }} WHERE full_name IS NOT NULL)
        ELSE {% if link %}f.object_id IN (SELECT object_id FROM {{ link }} WHERE distance < 150){% else %}false{% endif %} END
