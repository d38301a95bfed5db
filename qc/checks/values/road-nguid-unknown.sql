/*
title = "Road NGUID names no road"
severity = "other"
layers = ["ssap", "alias"]
on_request = true
one_row = "field"
finds = "A point's or an alias's road NGUID is not that of any road. A road's local ID will do where the release completes NGUIDs."
matters = "The link is how the point finds its road's other names. A link to nothing is lost."
fix = "Copy the NGUID of the right segment into the field. A road that was split or drawn anew has a new one."
exception = "A road that the neighbor provides."
*/
{{ need(layer.key, "road_nguid") }}{{ need("rcl", "nguid|local_id") }}
{% set roads = layers.rcl %}
WITH known AS MATERIALIZED (
    SELECT {{ naming.road_reference("id") }} AS reference
    FROM {{ table("raw", "rcl") }} AS r, unnest(ARRAY[tidy({{ roads.col("nguid") }}), tidy({{ roads.col("local_id") }})]) AS id
)
SELECT object_id, {{ layer.name("road_nguid") }} AS field, r.road_nguid AS value,
    format('%s of %s is %s, but no road has that NGUID. Enter the NGUID of the road that the point is on.', {{ layer.name("road_nguid") }}, {{ IT }},
        quoted(r.road_nguid)) AS message
FROM {{ table("raw", layer.key) }} AS r, tidy(r.road_nguid) AS sent
WHERE sent IS NOT NULL AND NOT EXISTS (SELECT FROM known WHERE reference = {{ naming.road_reference("sent") }})
