/*
title = "Legacy name is not the street's"
severity = "other"
layers = ["rcl", "ssap"]
yields_to = ["value-domain"]
one_row = "street"
finds = """The legacy street name is another street's, or a legacy type or directional is not the USPS Publication 28 abbreviation of the
spelled-out one. Equivalent spellings, initials and abbreviations of the name pass."""
matters = "Landline records match on the legacy name and newer calls on the spelled-out one. They should reach the same street."
fix = "Decide which is right, and correct the other. The legacy parts must stay as the MSAG has them."
exception = "The MSAG really has another name, type or directional for the street, and the telephone company has not changed it yet."
*/
{{ need(layer.key, "name", "legacy_name") }}
{% if layer.derived("legacy_name", "parts") %}{{ skip("The mapping derives the legacy name from the parts.") }}{% endif %}
{% set pairs = (("post_type", "legacy_type"), ("pre_dir", "legacy_pre_dir"), ("post_dir", "legacy_post_dir")) %}
SELECT unnest(members) AS object_id, part.field, part.value, short AS suggestion,
    format('%s of %s is %s, but %s is %s, which is abbreviated %s. Make them agree.', part.field, {{ IT }},
        quoted(part.value), part.long_field, quoted(part.long), quoted(short)) AS message
FROM {{ table("alike", layer.key) }} AS r, LATERAL (VALUES (NULL, NULL, NULL, NULL)
    {% for long, legacy in pairs %}, ({{ layer.name(legacy) }}, {{ layer.col(legacy) }}, {{ layer.name(long) }}, {{ layer.col(long) }}){% endfor %}
) AS part (field, value, long_field, long), LATERAL (SELECT {{ ABBREVIATIONS|json }}::jsonb ->> tidy(part.long)) AS usps (short)
-- An empty legacy part is no mismatch: the MSAG often keeps the type or directional inside the name.
WHERE tidy(part.value) <> short
UNION ALL
SELECT unnest(members), {{ layer.name("legacy_name") }}, r.legacy_name, NULL,
    format('%s of %s is %s, but %s is %s. Make them name the same street.', {{ layer.name("legacy_name") }}, {{ IT }},
        quoted(r.legacy_name), {{ layer.name("name") }}, quoted(r.name))
FROM {{ table("alike", layer.key) }} AS r
WHERE ({{ naming.street(layer) }}, tidy(r.name), tidy(r.legacy_name), coalesce(tidy({{ layer.col("legacy_type") }}), ''))
    IN (SELECT street, name, legacy_name, coalesce(legacy_type, '') FROM {{ table("other_street", layer.key) }})
