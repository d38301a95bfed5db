-- A run's open findings, as qc.fixes.outcome.Finding has them.
{% import "sql/fixing.sql" as fixing with context %}
{% set boundaries = layers.values()|selectattr("spec.geometry", "eq", "polygon")|selectattr("drawn")|map(attribute="key")|list %}
SELECT fingerprint::text, check_id, severity, layer, object_id, part, related, message,
    {% if boundaries %}CASE WHEN layer = ANY({{ boundaries }}) THEN
        {{ fixing.cells("ST_Transform(coalesce(shape, geom), (SELECT srid FROM projection))") }} END
    {% else %}NULL{% endif %} AS cells,
    ST_X(geom), ST_Y(geom)
FROM finding WHERE waived_by = ''{% if ids is not none %} AND (object_id IS NULL OR object_id = ANY({{ ids|object_ids }})){% endif %}
