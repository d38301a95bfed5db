-- A feature of each layer that has a community. Some checks ask whether there is any: see `namesakes` in macros/address.sql.
SELECT '' AS layer, 0::bigint AS object_id WHERE false
{% for key in ADDRESSED if key in layers and layers[key].present %}
UNION ALL
(SELECT {{ key }}, object_id FROM {{ table("raw", key) }} AS r
 WHERE tidy(concat({{ layers[key].cols(["community", "community_l", "community_r"]) }})) IS NOT NULL LIMIT 1)
{% endfor %}
