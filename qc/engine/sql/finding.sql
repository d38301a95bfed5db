-- Findings, from the hits and the features that they are about.
ANALYZE named (layer, object_id);

CREATE UNLOGGED TABLE finding AS
SELECT h.check_id, h.severity, h.layer, h.object_id, coalesce(it.nguid, '') AS nguid,
    coalesce(it.identity, '') AS identity, coalesce(it.label, '') AS label, coalesce(it.street, '') AS street,
    h.field, left(h.value, 300) AS value, h.reason,
    -- A county's own field name, such as street_name, keeps its case.
    CASE WHEN strpos(split_part(said.message, ' ', 1), '_') > 0 THEN said.message
        ELSE upper(left(said.message, 1)) || substr(said.message, 2) END AS message, h.suggestion, h.fix,
    CASE WHEN h.others IS NULL THEN '[]' ELSE (
        SELECT coalesce(jsonb_agg(jsonb_build_object('layer', h.other_layer, 'object_id', id)), '[]')
        FROM unnest(h.others) AS id WHERE id IS NOT NULL) END AS related,
    md5(concat_ws('|', {{ request.agency }}, h.check_id, h.layer, it.identity, h.filed_under, h.detail, h.repeat))::uuid
        AS fingerprint,
    -- Six places of a degree are a tenth of a meter: far above what exporting again moves a vertex.
    -- The places of a finding about a whole layer are only a sample.
    md5(concat_ws('|', it.label_as_sent, h.value, h.reason, h.basis, CASE WHEN h.object_id IS NOT NULL THEN ST_AsText(h.place, 6) END,
        CASE WHEN h.object_id IS NOT NULL THEN ST_AsText(h.shape, 6) END))::uuid AS basis,
    CASE WHEN h.severity = 'critical' OR it.codes IS NULL THEN '' ELSE coalesce((
        SELECT min(code) FROM (VALUES ('', '')
            {% for check in checks %}{% for code in check.codes if code in profile.exception_codes %}
            , ({{ check.id }}, {{ code }})
            {% endfor %}{% endfor %}) AS waiver (check_id, code)
        WHERE waiver.check_id = h.check_id AND code = ANY(it.codes)), '') END AS waived_by,
    coalesce(h.place, it.anchor, other.anchor) AS geom, h.shape,
    -- What tells it from the feature's other findings of this check.
    concat(h.filed_under, '|', h.detail) AS part
FROM (
    SELECT check_id, severity, layer, object_id, field, value, reason, message, suggestion, fix, other_layer, others,
        detail, basis, filed_under, ST_Transform(place, 4326) AS place, ST_Transform(shape, 4326) AS shape,
        row_number() OVER (PARTITION BY object_id, layer, check_id, filed_under, detail ORDER BY value, place) AS repeat
    FROM hit
) AS h
LEFT JOIN named AS it ON (it.layer, it.object_id) = (h.layer, h.object_id)
LEFT JOIN named AS other ON (other.layer, other.object_id) = (h.other_layer, h.others[1]),
LATERAL (
    SELECT replace(replace(h.message, {{ IT }}, coalesce(it.label, '')), {{ OTHER }}, coalesce(other.label, '')) {{ PLANNED_APART }}
) AS said (message);
