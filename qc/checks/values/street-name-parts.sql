/*
title = "Street name holds a type or directional"
severity = "other"
layers = ["rcl", "ssap"]
on_request = true
one_row = "street"
finds = """The street name begins or ends with a directional, a route type or a plain street type that belongs in its own field.
Names such as North Fork and Canyon Creek pass."""
matters = "Validation compares each part with its own field, so a caller's address that is split the usual way does not match."
fix = "Move the word to its own field, spelled out."
exception = "A street that is really named so, such as East Texas Street."
*/
{{ need(layer.key, "name") }}
{% set keys = ("pre_dir", "pre_type", "post_type", "post_dir") %}
SELECT unnest(members) AS object_id, {{ layer.name("name") }} AS field, r.name AS value, part AS reason,
    format('%s of %s is %s, which includes a word that belongs in another field. Remove that word, and write %s in %s.', {{ layer.name("name") }}, {{ IT }}, quoted(r.name),
        substr(derived, length(part) + 2), CASE part {% for key in keys %}WHEN {{ key }} THEN {{ layer.name(key) }} {% endfor %}END) AS message
FROM {{ table("alike", layer.key) }} AS r JOIN {{ table("stray_part", layer.key) }} AS s ON s.name = tidy(r.name)
    {% for key in keys %}AND s.{{ key|identifier }} IS NOT DISTINCT FROM tidy({{ layer.col(key) }}) {% endfor %},
    split_part(derived, ' ', 1) AS part
