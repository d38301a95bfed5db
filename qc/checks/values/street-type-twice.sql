/*
title = "Street type is there twice"
severity = "other"
layers = ["rcl", "ssap"]
yields_to = ["street-name-parts"]
one_row = "street"
finds = "A street's name ends in its type, and the type's field has it again, as in N 2720 RD RD. A name of one word, such as Court Court, passes."
matters = "A caller's address has the type once, so it does not match."
fix = "Take the type out of the name."
exception = "A street that is really named so."
*/
{{ need(layer.key, "name|legacy_name") }}
SELECT unnest(members) AS object_id, field, written AS value, shorter AS suggestion,
    format('%s of %s is %s, but %s is also in the street type field, so it appears twice. Change the name to %s.', field, {{ IT }}, quoted(written), kind, quoted(shorter)) AS message
FROM {{ table("alike", layer.key) }} AS r, LATERAL (VALUES ('', NULL::text, NULL::text)
    {% for name, kind in (("name", "post_type"), ("legacy_name", "legacy_type")) if layer.has(name) and layer.has(kind)
        and not (name == "legacy_name" and layer.has("name") and layer.name("name") == layer.name(name)) %}
    , ({{ layer.name(name) }}, {{ layer.col(name) }}, tidy({{ layer.col(kind) }})){% endfor %}
) AS named (field, written, kind), LATERAL (
    SELECT substring(btrim(written) FROM '^(.*\S)\s+\S+$') AS shorter, rtrim(substring(tidy(written) FROM ' (\S+)$'), '.') AS last
) AS split
WHERE left(last, 1) = left(kind, 1)
    AND coalesce({{ ABBREVIATIONS|json }}::jsonb ->> last, last) = coalesce({{ ABBREVIATIONS|json }}::jsonb ->> kind, kind)
