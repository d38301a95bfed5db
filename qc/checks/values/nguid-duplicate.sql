/*
title = "Duplicate NGUID"
severity = "critical"
layers = ["layers"]
one_row = "twins"
finds = "One NGUID is used by two or more features, in any layers of the upload."
matters = "The routing system keeps one feature for each NGUID, so the other is lost."
fix = "Give the newer feature a new local ID. Splitting or copying a feature copies its NGUID; an attribute rule can prevent that."
exception = "None."
*/
{{ need(layer.key, "nguid") }}
SELECT object_id, {{ layer.name("nguid") }} AS field, nguid AS value, other_layer, others,
    format('%s has the same NGUID as %s%s. Give each feature its own ID.', {{ IT }}, {{ OTHER }}, {{ hits.and_more("uses - 2") }}) AS message
FROM {{ table("shared_nguid") }} WHERE layer = {{ layer.key }}
