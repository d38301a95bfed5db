/*
title = "A note in place of a value"
severity = "other"
layers = ["rcl", "ssap"]
yields_to = ["value-domain", "value-format"]
one_row = "mistake"
finds = "A community, a county or an ESN holds a reminder, such as ADD TO MSAG or CHECK THIS, or has a question mark."
matters = "The note goes out as the name of a place. No caller's address will have it, so the address does not validate."
fix = "Enter the real value, and keep the reminder in a notes field."
exception = "A place that is really named so."
*/
SELECT unnest(members) AS object_id, field, written AS value,
    format('%s of %s is %s, which reads like a note. Enter the real value.', field, {{ IT }}, quoted(written)) AS message
FROM {{ places.named(layer, table("alike", layer.key)) }} AS named
WHERE value ~ '\?|\m(MSAG|ALI|TBD|TODO|FIXME|PENDING)\M|^(ADD|ASK|CHANGE|CHECK|DELETE|FIX|NEEDS?|NOT|REMOVE|SEE|UPDATE|VERIFY) \w'
