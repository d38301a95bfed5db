-- ALI or MSAG records in the form in which they are compared. ALI's placeholders are left out.
{{ need(layer.key, "street") }}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT r.object_id, tidy(r.street) AS legacy, tidy({{ layer.col("community") }}) AS community,
    tidy_esn({{ layer.col("esn") }}) AS esn,
    {% if layer.key == "ali" %}
    nullif(whole({{ layer.col("number") }}), 0) AS number,
    coalesce(replace(tidy({{ layer.col("number_suffix") }}), '½', '1/2'), '') AS suffix
    {% else %}
    least(whole({{ layer.col("low") }}), whole({{ layer.col("high") }})) AS low,
    nullif(greatest(whole({{ layer.col("low") }}), whole({{ layer.col("high") }})), 0) AS high,
    left(tidy({{ layer.col("parity") }}), 1) IS DISTINCT FROM 'E' AS odd,
    left(tidy({{ layer.col("parity") }}), 1) IS DISTINCT FROM 'O' AS even
    {% endif %}
FROM {{ table("raw", layer.key) }} AS r WHERE NOT {{ m.placeholder(layer) }};
ANALYZE {{ this }};
