-- The addresses that would go to another zone or responder of those known today. A name that is new is a renaming.
-- A redrawn district moves a part of the county, so they are counted only where a sample shows most of it moving.
{% macro served(key, layer, is_new) %}
SELECT {{ key }} AS layer, {{ is_new }} AS is_new, who, ST_Subdivide(geom, 128) AS geom
FROM (
    SELECT ARRAY[upper(label), {% if key == "psap" %}lower(attributes ->> 'service_uri'){% else %}NULL{% endif %}] AS who, geom
    FROM ({{ layer.sql|sql }}) AS f
    WHERE NOT removed AND geom IS NOT NULL AND NOT {{ dates.has_expired(stored("f")("expires"), day) }} AND EXISTS (TABLE changed_service)
) AS polygon
{% endmacro %}

{% macro moving(key, addresses) %}
SELECT a.* FROM {{ addresses|sql }} AS a, LATERAL (
    SELECT array_agg(who[part]) FILTER (WHERE NOT is_new) AS was, array_agg(who[part]) FILTER (WHERE is_new) AS would_be
    FROM (SELECT * FROM served WHERE layer = {{ key }} AND ST_Intersects(served.geom, a.geom) {{ PLANNED_APART }}) AS here,
        generate_series(1, 2) AS part
    GROUP BY part
) AS answer
WHERE NOT was && would_be AND would_be && (SELECT array_agg(DISTINCT name) FROM served, unnest(who) AS name WHERE NOT is_new)
    AND array_remove(was, NULL) <> '{}'
{% endmacro %}

CREATE TEMP TABLE changed_service AS
{% for key in services if key in after %}{% if not loop.first %}UNION{% endif %}
SELECT {{ key }} AS layer FROM {{ ("fresh_" ~ key)|identifier }}
{% endfor %};

CREATE TEMP TABLE served AS
{% for key in services %}{% if not loop.first %}UNION ALL{% endif %}
{{ served(key, before[key], false) }}{% if key in after %} UNION ALL {{ served(key, after[key], true) }}{% endif %}
{% endfor %};
CREATE INDEX ON served USING gist (geom);
CREATE TEMP TABLE sampled AS SELECT * FROM address WHERE EXISTS (TABLE changed_service) ORDER BY hashint8(object_id) LIMIT {{ most_places }};

{% for key in services if key in after %}
INSERT INTO hurt
SELECT DISTINCT ON (object_id) {{ key }}, 'responder', {{ key }}, '', false, object_id, legacy_street, number, geom
FROM ({{ moving(key, "address") }}) AS moved
WHERE CASE WHEN {{ key }} IN (TABLE changed_service)
    THEN (SELECT count(DISTINCT object_id) FROM ({{ moving(key, "sampled") }}) AS moved) > 0.4 * (SELECT count(*) FROM sampled) END;
{% endfor %}
