/*
title = "Legacy name part is not the abbreviation"
severity = "other"
layers = ["rcl", "ssap"]
yields_to = ["value-domain"]
finds = "A legacy street type or directional is not the USPS Publication 28 abbreviation of the spelled-out one."
matters = "Landline records match on the legacy name and newer calls on the spelled-out one. They should reach the same street."
fix = "Decide which is right, and correct the other. The legacy parts must stay as the MSAG has them."
exception = "The MSAG really has another type or directional for the street, and the telephone company has not changed it yet."
*/
{{ need(layer.key, "name", "legacy_name", "legacy_type|legacy_pre_dir|legacy_post_dir") }}
{% set pairs = (("post_type", "legacy_type"), ("pre_dir", "legacy_pre_dir"), ("post_dir", "legacy_post_dir")) %}
{% set keys = pairs|sum(start=())|select("in", layer.fields)|list %}
SELECT unnest(members) AS object_id, part.field, part.value, short AS suggestion,
    format('%s of %s is %s, but %s is %s, which is abbreviated %s. Make them agree.', part.field, {{ IT }},
        quoted(part.value), part.long_field, quoted(part.long), quoted(short)) AS message
FROM (
    SELECT {{ layer.cols(keys) }}, array_agg(object_id) AS members FROM {{ table("raw", layer.key) }} AS r
    GROUP BY {{ layer.cols(keys) }}
) AS r, LATERAL (VALUES (NULL, NULL, NULL, NULL)
    {% for long, legacy in pairs %}, ({{ layer.name(legacy) }}, {{ layer.col(legacy) }}, {{ layer.name(long) }}, {{ layer.col(long) }}){% endfor %}
) AS part (field, value, long_field, long), LATERAL (SELECT {{ ABBREVIATIONS|json }}::jsonb ->> tidy(part.long)) AS usps (short)
-- An empty legacy part is no mismatch: the MSAG often keeps the type or directional inside the name.
WHERE tidy(part.value) <> short
