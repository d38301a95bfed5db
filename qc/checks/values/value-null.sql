/*
title = "Null typed as text"
severity = "other"
layers = ["layers"]
one_row = "field"
finds = "A value holds the text `<Null>`, in any case. Every other check takes it for a null, so a required field gets that finding instead."
matters = "Other systems take it for a word, such as a unit of that name, and miss the match."
fix = "Use Select By Attributes to find the text, and Calculate Field to set it to None."
exception = "None."
*/
SELECT object_id, {{ hits.corrected() }},
    format('%s of %s is %s, which has "null" typed as text. %s', name, {{ IT }}, quoted(value),
        coalesce('Write ' || quoted(better) || '.', 'Set it to null.')) AS message
FROM {{ table("faulty_value", layer.key) }} WHERE check_id = 'value-null'
