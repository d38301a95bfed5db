/*
title = "Community missing"
severity = "significant"
layers = ["rcl", "ssap"]
yields_to = ["value-required"]
one_row = "street"
finds = """A road side or a point has no MSAG community, and a namesake over a mile away has the same numbers. Within one municipality,
or in a layer with no communities at all, that is an overlap or a duplicate instead."""
matters = "The community is all that tells the two addresses apart. Without it, a call can be placed at either."
fix = "Fill in the MSAG community. If both really are in one community, the numbers of one must change."
exception = "None."
*/
{% set is_road = layer.key == "rcl" %}
SELECT object_id, field, {% if is_road %}ARRAY[other] AS others{% else %}others{% endif %},
    format('%s of %s is empty, and a street of the same name %s miles away%s has the same %s. Fill in the community.', field, {{ IT }},
        round((distance / {{ 5280|metres }})::numeric, 1), ' in ' || other_community, {{ "numbers" if is_road else "number" }}) AS message
FROM {{ table("range_clash" if is_road else "address_clash") }},
    LATERAL (SELECT {{ hits.side_field(layer, "community") if is_road else layer.name("community") }}) AS named (field)
WHERE kind = 'namesake' AND community IS NULL
