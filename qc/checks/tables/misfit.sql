-- Points and road sides whose ESN, municipality or county is not that of any polygon that they lie in.
-- An empty value is listed only where one is required, so that its own finding can borrow the suggestion.
{% set sides = [("Left", "_l"), ("Right", "_r")] if layer.key == "rcl" else [("", "")] %}
{% set keys = ["esn", "municipality", "county"] %}
{% if not (drawn("esz") or drawn("municipal") or drawn("county")) %}{{ skip("There is no zone, municipal or county layer.") }}{% endif %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH alike AS MATERIALIZED (
    -- Neighbours share their values and their setting, so each combination is judged once.
    {% for side, s in sides %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ side }} AS side, {% if side %}p.settings{% else %}ARRAY[p.setting]{% endif %} AS settings,
        {% for key in keys %}{{ layer.col(key ~ s) }} AS {{ key|identifier }}, {% endfor %}array_agg(r.object_id) AS members
    FROM {{ table("raw", layer.key) }} AS r
    {% if side %}JOIN {{ table("side_setting") }} AS p ON p.object_id = r.object_id AND p.side = {{ side }} AND NOT p.outside
    {% else %}JOIN {{ table("setting", "ssap") }} AS p ON p.id = r.object_id{% endif %}
    GROUP BY {% if side %}p.settings{% else %}p.setting{% endif %}, 3, 4, 5
    {% endfor %}
)
SELECT 0::bigint AS object_id, '' AS side, '' AS key, '' AS field, '' AS value, '' AS expected, false AS sure WHERE false
{% for side, s in sides %}{% for key in keys if layer.has(key ~ s) %}
{% set field, tidy = layer.fields[key ~ s], ("tidy_" ~ key)|identifier %}
UNION ALL
SELECT unnest(members), side, {{ key }}, {{ field.name }}, alike.{{ key|identifier }}, around.expected, around.sure
FROM alike, LATERAL (
    SELECT min({{ m.written(field, "value", profile) }}) AS expected, count(DISTINCT {{ tidy }}(value)) = 1 AS sure,
        bool_or({{ tidy }}(value) = {{ tidy }}(alike.{{ key|identifier }})) AS agrees
    FROM {{ table("surrounding", layer.key) }} AS s, unnest(s.{{ key|identifier }}) AS value
    WHERE s.setting = ANY(alike.settings) AND NOT s.outside
) AS around
WHERE side = {{ side }} AND around.expected IS NOT NULL AND NOT coalesce(around.agrees, {{ not layer.requires(key ~ s) }})
{% endfor %}{% endfor %};
ANALYZE {{ this }} (object_id, key);
