-- Spell out a route's type
-- Such as CO RD for County Road. All roads and points with one short form are one decision.
{% set typed = ADDRESSED|select("in", layers)|map("as_key", layers)|selectattr("present")|selectattr("fields.pre_type", "defined")|list
    or skip("No pre types.") %}
{% for each in typed %}{% if not loop.first %}UNION ALL{% endif %}
SELECT s.pre_type AS fix, array_agg(fingerprint) AS cures, layer, object_id,
    jsonb_build_object(field, {{ hits.written(each.fields.pre_type, "s.derived", profile) }}) AS new,
    format('%s is commonly written for %s.', quoted(s.pre_type), s.derived) AS evidence
FROM open_finding JOIN {{ table("spelled_out", each.key) }} AS s ON s.pre_type = tidy(value)
WHERE layer = {{ each.key }} AND field = {{ each.name("pre_type") }} AND check_id IN ('value-domain', 'value-abbreviated') AND safe IS NULL
GROUP BY s.pre_type, s.derived, layer, object_id, field
{% endfor %}
