/*
title = "Not upper case"
severity = "other"
layers = ["layers"]
finds = "A value has lower-case letters in a field that must be upper case. Mixed-case fields are not checked."
matters = "Older call-handling and dispatch systems compare text exactly, and miss the match."
fix = "Use Calculate Field with !FIELD!.upper() as the expression."
exception = "None."
*/
SELECT object_id, {{ m.corrected() }},
    format('%s of %s is %s and must be upper case. Write %s.', name, {{ IT }}, quoted(value), quoted(better)) AS message
FROM {{ table("faulty_value", layer.key) }} WHERE check_id = 'value-case'
