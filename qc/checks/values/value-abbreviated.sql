/*
title = "Pre type not spelled out"
severity = "other"
layers = ["rcl", "ssap"]
on_request = true
one_row = "value"
finds = "A street's pre type is an abbreviation, where the standard wants it spelled out and gives no list."
matters = "CR may be a county road or a creek. Systems that compare whole values miss the match."
fix = "Spell it out."
exception = "None."
*/
{{ need(layer.key, "pre_type") }}
SELECT unnest(members) AS object_id, {{ layer.name("pre_type") }} AS field, r.pre_type AS value, better AS suggestion,
    format('%s of %s is %s, which is abbreviated. Write %s.', {{ layer.name("pre_type") }}, {{ IT }}, quoted(r.pre_type), quoted(better)) AS message
FROM {{ table("alike", layer.key) }} AS r JOIN {{ table("spelled_out", layer.key) }} AS s ON s.pre_type = tidy(r.pre_type),
    LATERAL (SELECT {{ hits.written(layer.fields.pre_type, "derived", profile) }}) AS written (better)
