{#- One decision is one row, as `rows.NAME`. A check's `one_row` says what its findings share when they are one:

    layer   all of a layer's
    field   a field, and what is wrong with it
    value   one value of a field
    mistake one value, or one reason, in whichever fields and on either side
    street  a street, and what is wrong with it
    twins   the features that are copies of each other
    pair    two features that each name the other

    These read a finding `f`. Findings that share a `key` make one row once there are `fewest` of them. -#}

{% macro key(f="f") -%}
{% set f = f|identifier %}{% set other %}({{ f }}.related -> 0 ->> 'object_id')::bigint{% endset -%}
CASE {{ f }}.check_id {% for kind, ids in ONE_ROW.items() %}{% for id in ids %}WHEN {{ id }} THEN hashtextextended(concat_ws('|',
    {{ f }}.check_id, {{ f }}.layer, {% if kind == "layer" %}{{ f }}.severity
    {%- elif kind == "field" %}{{ f }}.severity, {{ f }}.field, {{ f }}.reason
    {%- elif kind == "value" %}{{ f }}.severity, {{ f }}.field, {{ f }}.value
    {%- elif kind == "mistake" %}{{ f }}.severity, upper({{ f }}.value), {{ f }}.reason
    {%- elif kind == "street" %}{{ f }}.severity, coalesce(nullif({{ f }}.street, ''), {{ f }}.object_id::text), {{ f }}.reason,
        regexp_replace({{ f }}.field, '_[LR]$', '')
    {%- elif id in ("nguid-duplicate", "local-id-duplicate") %}upper({{ f }}.value)
    {%- elif kind == "twins" %}least({{ f }}.object_id, {{ other }})
    {%- else %}least({{ f }}.object_id, {{ other }}), greatest({{ f }}.object_id, {{ other }}){% endif %}), 0)
    {% endfor %}{% endfor %}END
{%- endmacro %}

{#- A few wrong values in a field are each their own mistake. -#}
{% macro fewest(check_id) -%}
CASE WHEN {{ check_id|sql }} = ANY({{ ONE_ROW.field }}) THEN 10 WHEN {{ check_id|sql }} = ANY({{ ONE_ROW.street + ONE_ROW.value }}) THEN 3 ELSE 2 END
{%- endmacro %}
