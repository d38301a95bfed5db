/*
title = "Duplicate local ID"
severity = "critical"
layers = ["layers"]
on_request = true
one_row = "twins"
finds = """Two features of a layer have the same local ID, where the standard knows features by that. It is minor when the feature has an
NGUID of its own."""
matters = "The state makes each NGUID from the local ID. The routing system keeps one feature for each NGUID, so the other is lost."
fix = "Give the newer feature a new local ID. Splitting or copying a feature copies its ID; an attribute rule can prevent that."
exception = "None."
*/
{{ need(layer.key, "local_id") }}
{% set shared_nguid = layer.has("nguid") and table("shared_nguid") %}
WITH shared AS (
    SELECT array_agg(object_id ORDER BY object_id) AS members FROM {{ table("raw", layer.key) }} AS r
    WHERE {{ naming.filled(layer, "local_id") }} GROUP BY tidy(r.local_id) HAVING count(*) > 1
)
SELECT object_id, {{ layer.name("local_id") }} AS field, r.local_id AS value, {{ hits.others("first", "object_id") }} AS others,
    CASE WHEN {{ naming.filled(layer, "nguid") }} THEN 'other' END AS grade,
    format('%s has the same %s as %s%s. Give each feature its own ID.', {{ IT }}, {{ layer.name("local_id") }}, {{ OTHER }}, {{ hits.and_more("uses - 2") }}) AS message
FROM (SELECT unnest(members) AS object_id, members[1:6] AS first, cardinality(members) AS uses FROM shared) AS repeated
JOIN {{ table("raw", layer.key) }} AS r USING (object_id)
-- A copied feature has both IDs twice, and that is one finding.
{% if shared_nguid %}WHERE object_id NOT IN (SELECT object_id FROM {{ shared_nguid }} WHERE layer = {{ layer.key }}){% endif %}
