-- Lasting identities for the features whose natural key is missing or shared: from their address or name and their
-- place. Features that are alike in those too are numbered in the order of their attributes.
-- A feature whose ID has changed keeps the identity that it had: see qc/engine/sql/lineage.sql.
CREATE UNLOGGED TABLE {{ this }} AS
WITH keyed AS (
    {% if layer.key in ADDRESSED and layer.has("nguid") and layer.id_key == "nguid" %}
    SELECT object_id, key FROM {{ table("doubtful_nguid") }} WHERE layer = {{ layer.key }}
    {% else %}
    SELECT r.object_id, {{ naming.natural_key(layer) }} AS key FROM {{ table("raw", layer.key) }} AS r
    {% endif %}
), unclear AS MATERIALIZED (
    SELECT * FROM keyed WHERE key IS NULL
    UNION ALL
    SELECT * FROM keyed WHERE key IN (SELECT key FROM keyed GROUP BY key HAVING count(*) > 1)
), described AS (
    SELECT r.object_id, {{ naming.digest(layer) }} AS digest, concat(u.key, '#', left(md5(concat({{ naming.label(layer, as_sent=true) }},
        {% if layer.drawn %}ST_AsText(projected(ST_SetSRID(ST_Centroid(ST_Envelope(r.geom)), l.srid), 4326, 1), 5)
        {% else %}{{ layer.cols(["community", "parity"]) }}{% endif %})), 20)) AS content
    FROM unclear AS u JOIN {{ table("raw", layer.key) }} AS r USING (object_id)
    JOIN loaded AS l ON l.layer = {{ layer.key }}
)
SELECT object_id,
    concat_ws('-', content, nullif(row_number() OVER (PARTITION BY content ORDER BY digest, object_id), 1)) AS identity
FROM described
{% if is_planned("lineage_" ~ layer.key) %}UNION ALL SELECT object_id, identity FROM {{ table("lineage", layer.key) }}{% endif %};
