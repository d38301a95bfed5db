-- The layer's spellings of streets, to which Python adds each one's key.
{% if layer.key == "rcl" %}
SELECT DISTINCT written
FROM {{ table("alike", "rcl") }} AS r,
    unnest(ARRAY[{{ naming.street(layer) }}, {{ naming.legacy_street(layer) }}, tidy({{ layer.col("full_name") }})]) AS written
{% elif layer.key == "ssap" %}
SELECT DISTINCT written FROM {{ table("sent_naming") }}, unnest(ARRAY[sent, legacy, full_name]) AS written
{% else %}
SELECT DISTINCT written FROM {{ table("record", layer.key) }}, LATERAL (VALUES (legacy)) AS names (written)
{% endif %}
WHERE written IS NOT NULL
