-- One polygon layer, with the values that roads and points are compared with. Polygons with the same `meaning`
-- differ only in IDs and dates, and so route a call alike.
{% set telling = layer.fields|reject("in", ["nguid", "updated", "effective", "expires", "exception_codes"])|list %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT r.object_id, s.geom, dated.period, {{ naming.label(layer) }} AS label,
    coalesce(md5(nullif(concat({% for key in telling %}{{ key }} || '=' || tidy({{ layer.col(key) }}), {% endfor %}''), '')),
        r.object_id::text) AS meaning,
    {% for key in ("esn", "municipality", "county", "state", "unincorporated", "neighborhood", "police", "fire", "ems", "display_name") %}
    trimmed({{ layer.col(key) }}) AS {{ key|identifier }}{% if not loop.last %},{% endif %}
    {% endfor %}
FROM {{ table("raw", layer.key) }} AS r JOIN {{ table("shape", layer.key) }} AS s USING (object_id)
LEFT JOIN {{ table("period", layer.key) }} AS dated USING (object_id)
WHERE s.geom IS NOT NULL;
