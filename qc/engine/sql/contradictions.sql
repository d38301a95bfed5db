-- How many findings some checks will have, once merge.sql has dropped the hits that others explain.
SELECT '', 0::bigint WHERE false
{% for check in checks %}
UNION ALL
SELECT {{ check.id }}, count(*) FROM hit AS weak WHERE check_id = {{ check.id }} AND NOT EXISTS (
    SELECT FROM hit AS strong
    WHERE strong.check_id = ANY({{ check.yields_to }}) AND (strong.layer, strong.object_id) = (weak.layer, weak.object_id)
        AND {{ hits.same_field("strong", "weak") }})
{% endfor %}
