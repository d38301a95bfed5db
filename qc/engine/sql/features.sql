{#- A layer's features in the form that lasts. The caller may put it in a statement with parameters. By `form`:

    whole   with `attributes`
    brief   with `hash`, with only the attributes that `BRIEF_KEYS` names and the effective date, and without the removed features
    parts   of those in the temporary table `wanted`, with the attributes as `qc.engine.Content` describes -#}
{% set form = form|default("whole") %}
{% if not layer.present %}
SELECT 0::bigint AS object_id, '' AS identity, '' AS nguid, '' AS label, '' AS street, '' AS legacy_street,
    0 AS number, '{}'::jsonb AS attributes, NULL::uuid AS digest, NULL::geometry AS geom, false AS removed,
    false AS placeholder
WHERE false
{% else %}
{% macro columns(identity, geom, removed) %}
    r.object_id, {{ identity }} AS identity, {{ naming.nguid(layer, schema) }} AS nguid, {{ naming.label(layer, schema) }} AS label,
    coalesce({{ naming.street(layer, schema) }}, '') AS street,
    coalesce({{ naming.legacy_street(layer, schema) }}, '') AS legacy_street,
    {% if layer.key == "rcl" %}NULL::integer{% else %}{{ fixed("whole") }}({{ layer.col("number") }}){% endif %} AS number,
    {% set keys = layer.fields|select("in", BRIEF_KEYS + ("effective",) if form == "brief" else layer.fields)|list %}
    {% if form == "parts" %}
    array_remove(ARRAY[{% for key in layer.shared_keys + layer.own_keys %}CASE WHEN {{ layer.col(key) }} IS NOT NULL THEN {{ key }} END, {% endfor %}
        CASE WHEN {{ layer.col("nguid") }} IS NOT NULL THEN 'nguid' END], NULL) AS keys,
    array_remove(ARRAY[{{ layer.cols(layer.shared_keys) }}], NULL) AS shared,
    array_remove(ARRAY[{{ layer.cols(layer.own_keys) }}], NULL) AS own, {{ layer.col("nguid") }} AS nguid_as_sent,
    {% elif keys %}jsonb_strip_nulls(jsonb_object({{ keys }}, ARRAY[{{ layer.cols(keys) }}])) AS attributes,
    {% else %}'{}'::jsonb AS attributes,{% endif %}
    {{ naming.digest(layer) }} AS digest, {{ geom }} AS geom, {{ removed }} AS removed,
    {{ naming.placeholder(layer, schema) }} AS placeholder
{% endmacro %}
{% set placed = layer.drawn and "shape_" ~ layer.key not in broken %}
{% set identity %}coalesce(i.identity, {{ naming.natural_key(layer, schema) }}){% endset %}
SELECT {{ columns(identity, ("ST_Transform(s.geom, 4326)" if placed else "NULL::geometry")|sql, false) }}
    {% if form == "brief" %}, c.hash{% endif %}
FROM {{ table("raw", layer.key) }} AS r
{% if form == "parts" %}JOIN wanted USING (object_id){% elif form == "brief" %}JOIN {{ table("content", layer.key) }} AS c USING (object_id){% endif %}
LEFT JOIN {{ table("identity", layer.key) }} AS i USING (object_id)
{% if placed %}JOIN {{ table("shape", layer.key) }} AS s USING (object_id){% endif %}
{% if layer.has("exception_codes") and profile.exception_codes and form != "brief" %}
UNION ALL
{% set geom %}{{ fixed("projected") }}(ST_SetSRID(ST_Force2D(r.geom), l.srid), 4326, l.metre){% endset %}
SELECT {{ columns("r.removed_identity"|sql, geom, true) }}
FROM {{ naming.removed(layer, fixed, schema) }} AS r JOIN {{ fixed("loaded") }} AS l ON l.layer = {{ layer.key }}
{% if form == "parts" %}JOIN wanted USING (object_id){% endif %}
{% endif %}
{% endif %}
