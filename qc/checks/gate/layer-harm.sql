/*
title = "Worse than the data in use"
severity = "critical"
layers = ["rcl", "ssap", "polygon"]
runs_last = true
finds = """In place of the accepted version, the layer would cost over 2% of the addresses or ALI records their point, range, zone or
a responder, or over 5% in a year. Or it changes the answer for over 2%, and the findings about their place, side, number, street or
zone leap. Any other large change is no finding, and waits only for the county to confirm it."""
matters = "An upload replaces the live data, so calls that are routed today would not be."
fix = """Look at the places on the map. Clear any selection or definition query, check the last field calculation and the expiry dates,
and export the whole layer again."""
exception = "An intended loss, such as an area that was handed to a neighbor. Region staff can also accept the layer with a reason."
*/
{{ need(layer.key, "geometry") }}
{% if layer.key not in request.previous %}{{ skip("There is no earlier data to compare with.") }}{% endif %}
SELECT NULL AS object_id, sentences AS basis, {{ gate.shown("places") }},
    format('This version of %s cannot be used unless region staff accept it. %s Look at those places on the map, and correct the data. If the change is intended, ask region staff to accept the layer.',
        {{ layer.spec.label }}, sentences) AS message
FROM {{ gate.losses(table, layer) }} AS lost
WHERE sentences IS NOT NULL AND NOT is_elsewhere
    {% if layer.key in ("rcl", "ssap") and "feature-count-drop" not in profile.disabled
        and profile.severities.get("feature-count-drop", "critical") == "critical" %}
    AND NOT EXISTS {{ gate.count_drop(table, layer, tolerance) }} -- That finding names the losses.
    {% endif %}
