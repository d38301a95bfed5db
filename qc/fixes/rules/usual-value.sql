-- Fill in the value that the rest of the layer has
-- For the fields that are one and the same throughout a county.
{% set share = 0.98 %}
WITH usual AS (
    SELECT '' AS layer, '' AS field, '' AS value, 0::bigint AS features WHERE false
    {% for each in layers.values() if each.present and each.key not in ("ali", "msag") %}
    {% for key, field in each.fields.items() if key.removesuffix("_l").removesuffix("_r") in ("country", "state", "county", "source_agency") %}
    UNION ALL
    SELECT {{ each.key }}, {{ field.name }}, value, features FROM (
        SELECT {{ each.col(key) }} AS value, count(*) AS features, sum(count(*)) OVER () AS filled FROM {{ table("raw", each.key) }} AS r
        WHERE btrim({{ each.col(key) }}) <> '' AND EXISTS (
            SELECT FROM open_finding WHERE check_id = 'value-required' AND layer = {{ each.key }} AND field = {{ field.name }})
        GROUP BY 1
    ) AS counted WHERE features >= greatest(3, {{ share }} * filled)
    {% endfor %}{% endfor %}
)
SELECT {{ fixing.of_finding() }}, jsonb_build_object(field, usual.value) AS new,
    format('Nearly all the other features in the layer (%s) have %s.', features, quoted(usual.value)) AS evidence
FROM usual JOIN open_finding AS f USING (layer, field) WHERE f.check_id = 'value-required'
