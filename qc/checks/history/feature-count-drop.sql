/*
title = "Far fewer features than before"
severity = "critical"
layers = ["rcl", "ssap"]
runs_last = true
finds = "The roads or the address points fell by over 10% since the last accepted data, and addresses lose their answer by it."
matters = "An upload replaces the live data, so a partial export would wipe out real addresses."
fix = "Clear any selection or definition query, and export the whole layer again."
exception = "Real demolitions, or ground handed to a neighbor."
*/
{{ need(layer.key) }}
{% if layer.key not in request.previous %}{{ skip("There is no earlier data to compare with.") }}{% endif %}
SELECT NULL AS object_id, present::text AS value, earlier::text AS basis, {{ gate.shown("places") }},
    format('%s has %s features, down from %s in the last accepted data. %s Make sure that the whole layer was exported.',
        {{ layer.spec.label }}, {{ gate.figure("present") }}, {{ gate.figure("earlier") }}, sentences) AS message
FROM {{ gate.count_drop(table, layer, tolerance) }} AS counted, {{ gate.losses(table, layer) }} AS lost WHERE sentences IS NOT NULL
