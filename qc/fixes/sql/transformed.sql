-- Some shapes of one layer in another coordinate system, flat and without curves. A system is `file`, `metric` or `degrees`.
{% macro srid(system) -%}
{% if system == "file" %}(SELECT srid FROM loaded WHERE layer = {{ layer }})
{%- elif system == "metric" %}(SELECT srid FROM {{ table("projection") }}){% else %}4326{% endif %}
{%- endmacro %}
{% set meter %}{% if source == "file" %}(SELECT metre FROM loaded WHERE layer = {{ layer }}){% else %}1{% endif %}{% endset %}
SELECT ST_AsBinary(projected(ST_SetSRID(ST_Force2D(nullif(shape, '')::geometry), {{ srid(source) }}), {{ srid(target) }}, {{ meter }}))
FROM unnest({{ shapes }}) WITH ORDINALITY AS given (shape, place) ORDER BY place
