/*
title = "Changed without a new date"
severity = "other"
layers = ["layers"]
one_row = "field"
finds = "A feature's attributes or shape differ from the last accepted data, and its update date does not."
matters = "Systems that load only what changed go by that date, and keep the old version."
fix = "Set the update date to the day of the edit. Editor tracking does that for you."
exception = "A change to every feature that means nothing new, such as a new coordinate system."
*/
{% set version = table("version", layer.key) %}{{ need(layer.key, "updated") }}
SELECT object_id, {{ layer.name("updated") }} AS field, updated AS value, CASE WHEN digest <> old_digest THEN 'attributes' ELSE 'shape' END AS reason,
    format('%s of %s changed, but %s is still %s. Set it to the day of the edit.',
        CASE WHEN digest <> old_digest THEN 'The attributes' ELSE 'The shape' END, {{ IT }}, {{ layer.name("updated") }}, left(updated, 10)) AS message
FROM {{ version }} AS v
WHERE updated = old_updated AND updated <> {{ layer.default("updated") }} AND (digest <> old_digest OR NOT {{ spatial.unmoved("geom", "old_geom") }})
