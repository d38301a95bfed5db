-- The distinct ways in which address points name their street and place. Thousands of points share each, so names are
-- tidied and compared here, once.
{% set points = layers.ssap %}
{% set keys = (STREET_KEYS + LEGACY_KEYS + ("full_name", "esn", "community", "municipality", "postal_code"))|select("in", points.fields)|list %}
SET LOCAL enable_sort = off;
CREATE UNLOGGED TABLE {{ this }} AS
SELECT (row_number() OVER ())::integer AS naming, members, first,
    {{ m.street(points) }} AS street, {{ m.legacy_street(points) }} AS legacy, {{ m.filled(points, "name") }} AS spelled_out,
    tidy({{ points.col("full_name") }}) AS full_name, tidy_esn({{ points.col("esn") }}) AS esn,
    tidy({{ points.col("community") }}) AS community, tidy_municipality({{ points.col("municipality") }}) AS municipality,
    left(tidy({{ points.col("postal_code") }}), 5) AS postal_code
FROM (
    SELECT {% if keys %}{{ points.cols(keys) }}, {% endif %}array_agg(object_id) AS members, min(object_id) AS first
    FROM {{ table("raw", "ssap") }} AS r {% if keys %}GROUP BY {{ points.cols(keys) }}{% endif %}
) AS r;
ANALYZE {{ this }} (naming, street, legacy);
