-- The features that have one of these NGUIDs or local IDs, or that name it as their road's.
WITH wanted AS MATERIALIZED (SELECT id, {{ naming.road_reference("tidy(id)") }} AS reference FROM unnest({{ ids }}) AS id)
SELECT '' AS id, '' AS layer, 0::bigint AS object_id WHERE false
{% for key in ADDRESSED if key in layers and layers[key].present %}
{% for field in ("nguid", "local_id", "road_nguid") if layers[key].has(field) %}
{% set own %}tidy({{ layers[key].col(field) }}){% endset %}
UNION ALL
SELECT id, {{ key }}, object_id FROM {{ table("raw", key) }} AS r JOIN wanted
    ON {% if key == "rcl" or field == "road_nguid" %}reference = {{ naming.road_reference(own) }}{% else %}tidy(id) = {{ own }}{% endif %}
{% endfor %}{% endfor %}
