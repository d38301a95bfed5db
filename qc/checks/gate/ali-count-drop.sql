/*
title = "Far fewer ALI records than expected"
severity = "critical"
layers = ["ali"]
finds = "The ALI extract has over 10% fewer records than the one that the region posted, or than the last one."
matters = "A match rate on a part of the records says nothing of the rest."
fix = "Send the whole extract as the region or the telephone company supplied it, with no filter."
exception = "The telephone company has really removed that many records."
*/
{% set is_own_file = layer.found is not none and layer.found.source.layers|default((), true)|list == ["ali"] %}
{% if not is_own_file %}{{ need("ali") }}{% endif %}
{% if not request.expected_ali and not ("ali" in request.previous and layer.present) %}{{ skip("There is no earlier extract to compare with.") }}{% endif %}
SELECT NULL AS object_id, present::text AS value, earlier::text AS basis,
    format('The ALI extract has %s record%s, but %s has %s. Send the whole extract.', {{ gate.figure("present") }}, CASE WHEN present <> 1 THEN 's' END,
        {{ request.expected_ali[1] if request.expected_ali else "the earlier extract" }}, {{ gate.figure("earlier") }}) AS message
FROM (
    SELECT {% if layer.present %}(SELECT count(*) FROM {{ table("raw", "ali") }} AS r WHERE NOT {{ naming.placeholder(layer) }}){% else %}0{% endif %},
        {% if request.expected_ali %}{{ request.expected_ali[0] }}{% else %}(SELECT count(*) FROM {{ table("previous", "ali") }}){% endif %}
) AS counted (present, earlier)
WHERE (earlier - present) * 100 > earlier * {{ tolerance.count_drop_percent }}
