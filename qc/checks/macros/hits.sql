{#- Pieces of what a check reports, as `hits.NAME`. -#}

{#- A side's field, by the profile's name. -#}
{% macro side_field(roads, key, side="side") -%}
CASE {{ side|sql }} WHEN 'Left' THEN {{ roads.name(key ~ "_l") }} ELSE {{ roads.name(key ~ "_r") }} END
{%- endmacro %}

{#- A value as the field wants it written. -#}
{% macro written(field, value, profile) -%}
{% if field.format == "esn" %}lpad({{ value|sql }}, greatest(length({{ value|sql }}), {{ profile.esn_min_digits }}), '0')
{%- elif field.domain and not field.upper %}
coalesce({{ profile.domains[field.domain]|listing|json }}::jsonb ->> upper({{ value|sql }}), {{ value|sql }})
{%- elif field.upper %}upper({{ value|sql }}){% else %}{{ value|sql }}{% endif %}
{%- endmacro %}

{#- Up to five members of a group, without the feature itself. -#}
{% macro others(members, own_id) %}(array_remove(({{ members|sql }})[1:6], {{ own_id|sql }}))[1:5]{% endmacro %}

{% macro and_more(count) -%}
CASE WHEN {{ count|sql }} > 0 THEN format(' and %s more', {{ count|sql }}) ELSE '' END
{%- endmacro %}

{#- The columns of a hit that comes from `faulty_value`. -#}
{% macro corrected() -%}
name AS field, value, reason, better AS suggestion, CASE WHEN safe THEN jsonb_build_object(name, better) END AS fix
{%- endmacro %}

{#- The columns of a hit about a piece of ground, `geom`. -#}
{% macro piece_columns() -%}
geom AS shape, ST_PointOnSurface(geom) AS place, {{ spatial.spot("ST_Centroid(geom)") }} AS detail
{%- endmacro %}

{#- A value that is built from parts may safely replace one that is empty, or that differs only in case, spacing and periods. -#}
{% macro same_letters(value, built) -%}
coalesce(translate(tidy({{ value|sql }}), ' .', '') = translate(tidy({{ built|sql }}), ' .', ''), true)
{%- endmacro %}

{#- Whether one of a feature's hits can explain another: they are about one field, or one is about no field. -#}
{% macro same_field(strong, weak) -%}
({{ strong|sql }}.field IN ('', {{ weak|sql }}.field) OR {{ weak|sql }}.field = '')
{%- endmacro %}
