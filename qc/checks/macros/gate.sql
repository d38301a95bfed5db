{#- What the checks share that judge a layer as a whole, as `gate.NAME`. -#}

{% macro figure(number) %}to_char({{ number|sql }}, 'FM999,999,990'){% endmacro %}

{#- A layer's count of features now and in the data in use, if it fell too far. -#}
{% macro count_drop(table, layer, tolerance) -%}
(SELECT * FROM (SELECT count(*) AS present FROM {{ table("raw", layer.key) }}) AS now,
    (SELECT count(*) AS earlier FROM {{ table("previous", layer.key) }}) AS before
 WHERE (earlier - present) * 100 > earlier * {{ tolerance.count_drop_percent }})
{%- endmacro %}

{#- All that a layer would cost, as one row. Its `sentences` are NULL where it costs nothing. -#}
{% macro losses(table, layer) -%}
(SELECT coalesce(string_agg(sentence, ' ') FILTER (WHERE kind = 'elsewhere'), string_agg(sentence, ' ')) AS sentences,
    (array_agg(places ORDER BY kind) FILTER (WHERE places IS NOT NULL))[1] AS places, bool_or(kind = 'elsewhere') AS is_elsewhere
 FROM {{ table("loss") }} WHERE layer = {{ layer.key }} AND unless = '')
{%- endmacro %}

{% macro shown(places) %}{{ places|sql }} AS shape, ST_PointOnSurface({{ places|sql }}) AS place{% endmacro %}
