/*
title = "Value not allowed"
severity = "significant"
layers = ["layers"]
one_row = "value"
finds = "A value is not in the field's list, or is outside its numeric range. Letter case is ignored."
matters = "Address validation compares whole values. A street type or directional that is not on the list matches nothing."
fix = "Replace it with a listed value. Assign Domain To Field keeps new edits to the list."
exception = "A real value that the list lacks. Region staff can add it to the list for everyone."
*/
SELECT object_id, {{ hits.corrected() }},
    format('%s of %s is %s, which is %s. %s', name, {{ IT }}, quoted(value),
        CASE reason WHEN 'list' THEN 'not on the standard''s list' WHEN 'code' THEN 'not a code of the field''s domain' ELSE 'out of range' END,
        coalesce('Write ' || quoted(better) || '.',
        CASE reason WHEN 'code' THEN 'Use one of its codes, or add this one to the domain.' END, CASE key WHEN '' THEN NULL
        {% for field in layer.fields.values() %}{% set domain = profile.domains.get(field.domain) %}
            {% if domain and domain.values|length <= 12 %}
            WHEN {{ field.key }} THEN format('Use one of: %s.', array_to_string({{ domain.values }}, ', '))
            {% elif field.minimum is not none or field.maximum is not none %}
            WHEN {{ field.key }} THEN concat('Use a number', ' from ' || {{ 1 if layer.key == "ssap" and field.key == "number" and field.minimum == 0 else field.minimum }}::float8, ' up to ' || {{ field.maximum }}::float8, '.')
            {% endif %}
        {% endfor %}END, 'Use a listed value.')) AS message
FROM {{ table("faulty_value", layer.key) }} WHERE check_id = 'value-domain'
