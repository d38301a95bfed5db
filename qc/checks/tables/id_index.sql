-- The roads and points by each NGUID or local ID that they have or name, for finding those that a change concerns. No check needs it.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT '' AS id, false AS is_a_roads, '' AS layer, 0::bigint AS object_id WHERE false
{% for key in ADDRESSED if key in layers and layers[key].present %}
{% for field in ("nguid", "local_id", "road_nguid") if layers[key].has(field) %}
{% set own %}tidy({{ layers[key].col(field) }}){% endset %}
{% set is_a_roads = key == "rcl" or field == "road_nguid" %}
UNION ALL
SELECT {{ naming.road_reference(own) if is_a_roads else own|sql }}, {{ is_a_roads }}, {{ key }}, object_id
FROM {{ table("raw", key) }} AS r WHERE {{ layers[key].col(field) }} IS NOT NULL
{% endfor %}{% endfor %};
CREATE INDEX ON {{ this }} (hashtext(id));
