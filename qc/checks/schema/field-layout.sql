/*
title = "Field layout"
severity = "other"
layers = ["layers"]
one_row = "layer"
finds = "A field's width, its place in the order, or the spelling of its name differs from the standard."
matters = "Tools that append one county's data to another's may cut values short or drop the field."
fix = "Use Alter Field for a name or a width. To change the order, export the features with a field map in the standard's order."
exception = "A system that cannot store the standard's layout, where the region agrees."
*/
{#- Other formats cut or lose names and widths whatever their maker does, and the upload has a note on that. -#}
{% set judged = layer.fields.values()|list if layer.found.format in ("geodatabase", "geopackage") else [] %}
{% set astray = layer.out_of_order if profile.field_order else [] %}
SELECT NULL AS object_id, name AS field, min(reason) AS reason, min(sent) AS value,
    format('%s of %s %s.', name, {{ layer.spec.label }}, string_agg(fault, ' and ' ORDER BY reason)) AS message
FROM (VALUES (NULL, NULL, NULL, NULL)
    {% for field in judged %}{% set found = layer.found.fields[field.key] %}{% if found.matched_by != "mapping" %}
    {% if found.source_name != field.name %}
    , ({{ field.name }}, 'name', {{ found.source_name }}, format('is spelled %s', {{ found.source_name }}))
    {% endif %}
    {% if field.type == "text" and found.type == "text" and field.width and found.width and found.width != field.width %}
    , ({{ field.name }}, 'width', {{ found.width|string }}, format('is %s characters wide instead of %s', {{ found.width }}, {{ field.width }}))
    {% endif %}
    {% if field.key in astray %}, ({{ field.name }}, 'order', NULL, 'is out of the standard''s order'){% endif %}
    {% endif %}{% endfor %}) AS layout (name, reason, sent, fault)
WHERE name IS NOT NULL GROUP BY name
