/*
title = "Far fewer features than before"
severity = "critical"
layers = ["rcl", "ssap"]
finds = "The roads or the address points fell by over 10% since the last accepted data."
matters = "An upload replaces the live data, so a partial export would wipe out real addresses."
fix = "Clear any selection or definition query, and export the whole layer again."
exception = "A real clean-up, or ground handed to a neighbour."
*/
{{ need(layer.key) }}
{% if layer.key not in request.previous %}{{ skip("There is no earlier data to compare with.") }}{% endif %}
SELECT NULL AS object_id, present::text AS value, earlier::text AS basis,
    format('%s has %s features, down from %s in the last accepted data. Make sure that the whole layer was exported.',
        {{ layer.spec.label }}, to_char(present, 'FM999,999,990'), to_char(earlier, 'FM999,999,990')) AS message
FROM (SELECT count(*) AS present FROM {{ table("raw", layer.key) }}) AS now,
    (SELECT count(*) AS earlier FROM {{ table("previous", layer.key) }}) AS before
WHERE (earlier - present) * 100 > earlier * {{ tolerance.count_drop_percent }}
