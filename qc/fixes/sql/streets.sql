-- The features of each layer by the names under which the checks compare their streets.
SELECT '' AS layer, ARRAY[''] AS names, ARRAY[0::bigint] AS members WHERE false
{% for each in layers.values() if each.present and each.key in ADDRESSED + ("ali", "msag") %}
UNION ALL
SELECT {{ each.key }}, array_remove(ARRAY[{{ naming.street(each) }}, {{ naming.legacy_street(each) }}], NULL), array_agg(object_id)
FROM {{ table("raw", each.key) }} AS r GROUP BY {{ naming.street(each) }}, {{ naming.legacy_street(each) }}
{% endfor %}
