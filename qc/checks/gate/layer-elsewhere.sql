/*
title = "Another county's data"
severity = "critical"
layers = ["point", "line", "polygon"]
runs_last = true
finds = """Most of the layer lies outside the county's accepted data. In a first upload, its roads or points name another county of the
region or have another's NGUID domain, or the layer lies on another's ground."""
matters = "The county's own roads, addresses and responders would drop out of the release."
fix = "Send this county's own file. If it is the right file, check its coordinate system with Define Projection."
exception = "The data in use is the wrong county's, or the county has taken over that ground."
*/
{{ need(layer.key, "geometry") }}
{% if not (request.previous or request.county) %}{{ skip("There is no earlier data to compare with.") }}{% endif %}
SELECT NULL AS object_id, sentences AS basis, {{ gate.shown("places") }},
    format('%s does not seem to be this county''s. %s Make sure that you sent the right file.', {{ layer.spec.label }}, sentences) AS message
FROM {{ gate.losses(table, layer) }} AS lost WHERE is_elsewhere
