{#- The names of places that roads and points carry, as `places.NAME`. -#}

{#- A row for each such field of each set in the table `alike`. Its `key` has no side. -#}
{% macro named(layer, alike) -%}
(SELECT members, key, field, written, tidy(written) AS value FROM {{ alike }} AS r, LATERAL (VALUES ('', '', NULL::text)
    {% for key in ("community", "municipality", "postal_community", "unincorporated", "county", "esn") %}
    {% for side in ("", "_l", "_r") if layer.has(key ~ side) %}, ({{ key }}, {{ layer.name(key ~ side) }}, {{ layer.col(key ~ side) }}){% endfor %}
    {% endfor %}) AS named (key, field, written)
WHERE key <> '')
{%- endmacro %}

{#- The same for two ways of writing one name, such as STEPHENS CO. and STEPHENS COUNTY. -#}
{% macro plain(value) -%}
regexp_replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace({{ value|sql }},
    '\mCOUNTY\M', 'CO'), '\mTOWNSHIP\M', 'TWP'), '\mSAINT\M', 'ST'), '\mMOUNT\M', 'MT'), '\W', '', 'g')
{%- endmacro %}
