/*
title = "Wrong letter case"
severity = "other"
layers = ["layers"]
one_row = "field"
finds = """A value has lower-case letters in a field that must be upper case. Where the standard asks, as Georgia's and Iowa's do, a listed
value must be written as its list has it, and a name must not be all in one case."""
matters = "Older call-handling and dispatch systems compare text exactly, and miss the match."
fix = "Use Calculate Field with !FIELD!.upper() as the expression, or !FIELD!.title() and then look over the names."
exception = "None."
*/
SELECT object_id, {{ hits.corrected() }},
    format('%s of %s is %s and must be %s. Write %s.', name, {{ IT }}, quoted(value),
        CASE reason WHEN 'mixed' THEN 'in mixed case' WHEN 'listed' THEN 'capitalized as in the standard''s list' ELSE 'upper case' END, quoted(better)) AS message
FROM (
    {% if profile.mixed_case %}
    SELECT object_id, check_id, name, value, reason, safe, CASE reason WHEN 'mixed' THEN mixed.derived ELSE better END AS better
    FROM {{ table("faulty_value", layer.key) }} LEFT JOIN {{ table("mixed_case", layer.key) }} AS mixed ON mixed.written = trimmed(value)
    {% else %}TABLE {{ table("faulty_value", layer.key) }}{% endif %}
) AS faulty WHERE check_id = 'value-case'
