-- ALI or MSAG records in the form in which they are compared. ALI's placeholders are left out.
{{ need(layer.key, "street") }}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT r.object_id, tidy(r.street) AS legacy, {{ text.compared("number_prefix", layer.col("number_prefix")) }} AS prefix,
    {% for key in ("community", "esn", "state") %}{{ text.compared(key, layer.col(key)) }} AS {{ key|identifier }}, {% endfor %}
    {% if layer.key == "ali" %}
    nullif(whole({{ layer.col("number") }}), 0) AS number,
    {{ text.compared("number_suffix", layer.col("number_suffix")) }} AS suffix
    {% else %}
    {% set low, high = layer.col("low"), layer.col("high") %}
    -- A range that lacks an end counts as none, so that the record is blamed and not the roads.
    least(whole({{ low }}), whole({{ high }})) AS low,
    CASE WHEN whole({{ low }}) IS NOT NULL AND whole({{ high }}) IS NOT NULL
        THEN nullif(greatest(whole({{ low }}), whole({{ high }})), 0) END AS high,
    CASE WHEN (whole({{ low }}) IS NULL OR whole({{ high }}) IS NULL) AND concat({{ low }}, {{ high }}) !~ '^0?$'
        THEN format('%s to %s', quoted(coalesce({{ low }}, '')), quoted(coalesce({{ high }}, ''))) END AS unread,
    left(tidy({{ layer.col("parity") }}), 1) IS DISTINCT FROM 'E' AS odd,
    left(tidy({{ layer.col("parity") }}), 1) IS DISTINCT FROM 'O' AS even
    {% endif %}
FROM {{ table("raw", layer.key) }} AS r WHERE NOT {{ naming.placeholder(layer) }};
