-- For each setting: whether it is outside the provisioning boundary, and the values of the polygons around it.
-- After: {{ table("setting", layer.key) }}
{% set county = "county" if drawn("county") else "esz" %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT a.setting, a.outlines, a.on_line,
    {{ drawn("provisioning") }} AND EXISTS (SELECT FROM {{ table("outline") }} WHERE layer = 'provisioning')
        AND NOT coalesce(bool_or(o.layer = 'provisioning'), false) AS outside,
    array_agg(DISTINCT o.esn) FILTER (WHERE o.layer = 'esz' AND o.esn IS NOT NULL) AS esn,
    array_agg(DISTINCT o.county) FILTER (WHERE o.layer = {{ county }} AND o.county IS NOT NULL) AS county,
    CASE WHEN bool_or(o.layer = 'municipal')
        THEN array_agg(DISTINCT o.municipality) FILTER (WHERE o.layer = 'municipal' AND o.municipality IS NOT NULL)
        WHEN {{ drawn("municipal") }} THEN ARRAY['Unincorporated'] END AS municipality
FROM (SELECT setting, outlines, on_line FROM {{ fixed("answer_" ~ layer.key) }}) AS a
LEFT JOIN LATERAL unnest(a.outlines) AS met (id) ON true
LEFT JOIN {{ table("outline") }} AS o USING (id)
GROUP BY a.setting, a.outlines, a.on_line;
ANALYZE {{ this }} (setting, outside);
