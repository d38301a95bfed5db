-- Address points, with their street and place in `naming`.
{% set points = layers.ssap %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT r.object_id, n.naming, whole({{ points.col("number") }}) AS number,
    coalesce(tidy({{ points.col("number_prefix") }}), '') AS prefix,
    coalesce(replace(tidy({{ points.col("number_suffix") }}), '½', '1/2'), '') AS suffix,
    concat({% for key in SUBADDRESS_KEYS if points.has(key) %}{{ key ~ "=" }} || tidy({{ points.col(key) }}), {% endfor %}'') AS subaddress,
    s.geom
FROM {{ table("raw", "ssap") }} AS r
JOIN (SELECT naming, unnest(members) AS object_id FROM {{ table("naming") }}) AS n USING (object_id)
JOIN {{ table("shape", "ssap") }} AS s USING (object_id);
ANALYZE {{ this }} (object_id, naming, number, prefix);
