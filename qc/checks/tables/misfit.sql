-- Points and road sides whose ESN, municipality, county or other place is not that of any polygon that they lie in.
-- A side lies where its own points do. With none it lies beside the line, or on the land beyond the right of way.
-- An empty value is listed only where one is required, so that its own finding can borrow the suggestion.
{% set place_value = table("place_value") %}
{% set is_road = layer.key == "rcl" %}
{% set sides = [("Left", "_l"), ("Right", "_r")] if is_road else [("", "")] %}
{% set keys = ("esn", "municipality", "county") + profile.place_keys %}
{% set own_setting = is_road and table_if_any("own_setting") %}

{#- The values that fit each of some places, which have `outlines` and a `period`. -#}
{% macro fitting(places) %}(
    SELECT p.*, v.key AS polygon_key, v.value AS polygon_value
    FROM {{ places|sql }} AS p CROSS JOIN unnest(p.outlines) AS met (outline) JOIN {{ place_value }} AS v USING (outline)
    WHERE v.value IS NOT NULL AND {{ dates.together("v.period", "p.period") }}
    UNION ALL
    SELECT p.*, 'municipality', 'Unincorporated' FROM {{ places|sql }} AS p
    WHERE {{ drawn("municipal") }} AND NOT {{ dates.expired("p.period") }} AND NOT EXISTS (
        SELECT FROM {{ place_value }} AS v
        WHERE v.key = 'municipality' AND v.outline = ANY(p.outlines) AND {{ dates.applies("v.period", "p.period", today) }})
){% endmacro %}

{% macro agrees(key, value) %}{{ text.compared(key, "polygon_value") }} = {{ text.compared(key, value) }}{% endmacro %}

CREATE UNLOGGED TABLE {{ this }} AS
WITH alike AS MATERIALIZED (
    -- Neighbors share their values and their setting, so each combination is judged once.
    SELECT row_number() OVER () AS id, * FROM (
        {% for side, s in sides %}{% if not loop.first %}UNION ALL{% endif %}
        SELECT {{ side }} AS side, dated.period,
            {% if own_setting %}coalesce(own.settings, p.settings) AS settings, own.settings IS NOT NULL AS by_points
            {% elif is_road %}p.settings, false AS by_points
            {% else %}ARRAY[p.setting] AS settings, true AS by_points{% endif %},
            {% for key in keys %}{{ layer.col(key ~ s) }} AS {{ key|identifier }}, {% endfor %}array_agg(r.object_id) AS members
        FROM {{ table("raw", layer.key) }} AS r
        {% if is_road %}JOIN {{ table("side_setting") }} AS p ON p.object_id = r.object_id AND p.side = {{ side }} AND NOT p.outside
        {% else %}JOIN {{ table("setting", "ssap") }} AS p ON p.id = r.object_id{% endif %}
        {% if own_setting %}LEFT JOIN {{ own_setting }} AS own ON own.object_id = r.object_id AND own.side = {{ side }}{% endif %}
        LEFT JOIN {{ table("period", layer.key) }} AS dated ON dated.object_id = r.object_id
        GROUP BY 2, {% if is_road %}3, 4{% else %}p.setting{% endif %}{% for key in keys %}, {{ loop.index + 4 }}{% endfor %}
        {% endfor %}
    ) AS combined
), place AS MATERIALIZED (
    SELECT id, period, outlines FROM alike CROSS JOIN unnest(settings) AS met (setting) JOIN (
        SELECT {{ not is_road }} AS by_points, * FROM {{ table("surrounding", layer.key) }}
        {% if own_setting %}UNION ALL SELECT true, * FROM {{ table("surrounding", "ssap") }}{% endif %}
    ) AS s USING (by_points, setting)
    WHERE NOT outside
), around AS MATERIALIZED (
    SELECT DISTINCT id, polygon_key, polygon_value FROM {{ fitting("place") }} AS fit
)
SELECT 0::bigint AS object_id, '' AS side, '' AS key, '' AS field, '' AS value, '' AS expected, false AS sure,
    false AS by_points WHERE false
{% for side, s in sides %}{% for key in keys if layer.has(key ~ s) and not layer.derived(key ~ s, "polygons") %}
{% set field, value = layer.fields[key ~ s], "alike."|sql + key|identifier %}
UNION ALL
SELECT unnest(members), side, {{ key }}, {{ field.name }}, {{ value }}, expected, sure, by_points
FROM alike JOIN (
    SELECT id, min({{ hits.written(field, "polygon_value", profile) }}) AS expected,
        count(DISTINCT {{ text.compared(key, "polygon_value") }}) = 1 AS sure
    FROM alike JOIN around USING (id) WHERE side = {{ side }} AND polygon_key = {{ key }}
    GROUP BY id HAVING NOT coalesce(bool_or({{ agrees(key, value) }}), {{ not layer.requires(key ~ s) }})
) AS differing USING (id)
{% endfor %}{% endfor %};

{% if is_road %}
-- A city often annexes the right of way and not the land beside it. So a side that has no points also fits the polygon
-- that most of that land is in.
WITH probe AS MATERIALIZED (
    SELECT object_id, side, n, period, {{ spatial.beside("road.line", "n", "side", tolerance.served_land_ft|metres) }} AS geom
    FROM (SELECT DISTINCT object_id, side FROM {{ this }} WHERE NOT by_points) AS doubted
    JOIN {{ table("road") }} AS road USING (object_id), generate_series(1, 3) AS n
), land AS MATERIALIZED (
    SELECT object_id, side, n, period,
        ARRAY(SELECT outline FROM {{ table("tile") }} AS t WHERE ST_Intersects(t.geom, probe.geom)) AS outlines
    FROM probe
)
DELETE FROM {{ this }} WHERE (object_id, side, key) IN (
    SELECT object_id, side, key FROM {{ this }} AS f JOIN {{ fitting("land") }} AS fit USING (object_id, side)
    WHERE key = polygon_key AND CASE key {% for key in keys %}WHEN {{ key }} THEN {{ agrees(key, "f.value") }} {% endfor %}END
    GROUP BY object_id, side, key HAVING count(DISTINCT n) > 1);
{% endif %}
