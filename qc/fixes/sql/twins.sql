-- The groups of roads or points that have one shape.
SELECT '' AS layer, ARRAY[0::bigint] AS members WHERE false
{% for key in ADDRESSED if drawn(key) %}
UNION ALL
SELECT {{ key }}, array_agg(object_id) FROM {{ table("twin", key) }} GROUP BY twins
{% endfor %}
