-- The proposed changes with what they replace, worst first. A shape is changed only where that can be done exactly: not
-- one with curves, nor in a layer that was shifted to fit the others.
WITH change AS (
    {% for layer in editable %}{% if not loop.first %}UNION ALL{% endif %}
    {% set srid %}(SELECT srid FROM loaded WHERE layer = {{ layer.key }}){% endset %}
    {#- A unit that shares a field with the street is written back with it. #}
    {% set units = layer.units_in_street %}
    SELECT p.*, CASE WHEN p.new <> '{}' THEN jsonb_object({{ units|map(attribute="name")|list }}::text[],
            ARRAY[{% for field in units %}{{ layer.col(field.key) }}{% if not loop.last %}, {% endif %}{% endfor %}]::text[]) ELSE '{}' END AS unit,
        {{ naming.nguid(layer) }} AS nguid, {{ naming.label(layer) }} AS label, coalesce({{ naming.legacy_street(layer) }}, '') AS street,
        (SELECT jsonb_object_agg(name, CASE name WHEN '' THEN NULL
            {%- for key, field in layer.fields.items() %} WHEN {{ field.name }} THEN {{ layer.col(key) }}{% endfor %} END)
         FROM jsonb_object_keys(p.new) AS name) AS old,
        ST_AsBinary(ST_Transform(p.operand, {{ srid }})) AS operand_as_sent,
        p.operation IN ('', 'delete') OR NOT coalesce(ST_HasArc(r.geom), false)
            {% if layer.found.movable %}AND NOT EXISTS (SELECT FROM {{ table("alignment") }} WHERE layer = {{ layer.key }}){% endif %} AS is_exact
    FROM proposal AS p JOIN {{ table("raw", layer.key) }} AS r USING (object_id) WHERE p.layer = {{ layer.key }}
    {% endfor %}
), whole AS (
    SELECT rule, fix FROM proposal GROUP BY rule, fix HAVING bool_and(layer = ANY({{ editable|map(attribute="key")|list }}))
), cured AS (
    SELECT rule, fix, array_agg(DISTINCT fingerprint::text) AS cures,
        (array_agg(fingerprint ORDER BY array_position({{ severities }}, severity), f.layer, f.object_id, fingerprint))[1] AS first
    FROM proposal JOIN whole USING (rule, fix) CROSS JOIN unnest(cures) AS cure (fingerprint) JOIN open_finding AS f USING (fingerprint)
    GROUP BY rule, fix
)
SELECT rule, f.check_id, f.severity, first::text, cured.cures, min(evidence) AS evidence, f.street, ST_X(f.geom) AS longitude, ST_Y(f.geom) AS latitude,
    ST_AsGeoJSON(ST_Transform(ST_UnaryUnion(ST_Collect(shown)), 4326), 7) AS shown,
    jsonb_agg(jsonb_build_object(
        'layer', change.layer, 'object_id', change.object_id, 'nguid', change.nguid, 'label', change.label, 'street', change.street,
        'new', unit || coalesce(new, '{}'), 'old', unit || coalesce(old, '{}'), 'operation', operation, 'operand', coalesce(encode(operand_as_sent, 'hex'), ''),
        'was', was, 'becomes', becomes, 'is_new', is_new, 'piece', piece) ORDER BY change.layer, change.object_id, is_new, piece) AS changes
FROM change JOIN cured USING (rule, fix) JOIN open_finding AS f ON f.fingerprint = first
GROUP BY rule, fix, f.check_id, f.severity, f.layer, f.object_id, first, cured.cures, f.geom, f.street HAVING bool_and(is_exact)
ORDER BY array_position({{ severities }}, f.severity), array_position({{ rules }}, rule), f.layer, f.object_id, first
LIMIT {{ most }}
