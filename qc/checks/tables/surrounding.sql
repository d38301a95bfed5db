-- For each setting: its outlines, and whether it is outside the provisioning boundary.
-- After: {{ table("setting", layer.key) }}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT a.setting, a.outlines, a.on_line,
    {{ drawn("provisioning") }} AND EXISTS (SELECT FROM {{ table("outline") }} WHERE layer = 'provisioning')
        AND NOT coalesce(bool_or(o.layer = 'provisioning'), false) AS outside
FROM (SELECT setting, outlines, on_line FROM {{ fixed("answer_" ~ layer.key) }}) AS a
LEFT JOIN LATERAL unnest(a.outlines) AS met (id) ON true
LEFT JOIN {{ table("outline") }} AS o USING (id)
GROUP BY a.setting, a.outlines, a.on_line;
