/*
title = "Address on no road"
severity = "significant"
layers = ["ssap"]
codes = ["304"]
one_row = "street"
finds = "No road has the point's street name, in any equivalent spelling. A near miss is suggested where its road runs by and holds the number."
matters = "Dispatch can show the point but finds no street to send a unit along."
fix = "Make the spelling, type and directionals of the point and the road agree, or draw the missing road."
exception = "An address on a footpath, a square or a private court that has no centerline."
*/
{% set roads = layers.rcl %}
WITH theirs AS MATERIALIZED (
    SELECT object_id AS road, {{ naming.legacy_street(roads) }} AS legacy
    FROM {{ table("raw", "rcl") }} AS r WHERE object_id IN (SELECT road FROM {{ table("lost_point") }})
)
SELECT lost.object_id, {{ layer.name("name" if layer.has("name") else "legacy_name") }} AS field,
    {{ naming.street(layer, as_sent=true) }} AS value,
    'rcl' AS other_layer, CASE WHEN road IS NOT NULL THEN ARRAY[road] END AS others, theirs.legacy AS suggestion,
    format('No road is named %s, but the address %s uses that name. %s', quoted(lost.sent), {{ IT }}, CASE WHEN road IS NULL THEN 'Correct the name, or add the road.'
        ELSE format('The road beside it is %s. Change one name to match the other.', {{ OTHER }}) END) AS message
FROM {{ table("lost_point") }} AS lost LEFT JOIN theirs USING (road) JOIN {{ table("raw", "ssap") }} AS r USING (object_id)
