{#- What the rules share, as `fixing.NAME`. -#}

{#- The fingerprints of one feature's open findings of some checks. `also` is a further condition on the finding `o`. -#}
{% macro findings(layer, object_id, checks, also="true") -%}
ARRAY(SELECT o.fingerprint FROM open_finding AS o
      WHERE o.object_id = {{ object_id|sql }} AND o.layer = {{ layer }} AND o.check_id = ANY({{ checks }}) AND ({{ also|sql }}))
{%- endmacro %}

{#- The columns of a fix for the one finding `f`. -#}
{% macro of_finding() %}f.fingerprint AS fix, ARRAY[f.fingerprint] AS cures, f.layer, f.object_id{% endmacro %}

{#- The street's fields that two layers both have, from the loaded row `r` of the one to the names of the other. -#}
{% macro street_parts(source, target) -%}
{% set parts = (STREET_KEYS + LEGACY_KEYS + ("full_name",))|select("in", target.fields)|select("in", source.fields)|list -%}
jsonb_object({{ parts|map("as_key", target.fields)|map(attribute="name")|list }}, ARRAY[{% for key in parts %}trimmed({{ source.col(key) }}){% if not loop.last %}, {% endif %}{% endfor %}])
{%- endmacro %}

{#- The field of one end of a side's range. `high` says whether it is the higher end. -#}
{% macro end_field(side, high) -%}
CASE WHEN ({{ side|sql }}.from_number <= {{ side|sql }}.to_number) = {{ high|sql }} THEN {{ hits.side_field(layers.rcl, "to", side ~ ".side") }}
    ELSE {{ hits.side_field(layers.rcl, "from", side ~ ".side") }} END
{%- endmacro %}

{#- An NGUID like this one, with an ID of its own that is the same each time that it is worked out. -#}
{% macro fresh_nguid(nguid, seed) -%}
regexp_replace({{ nguid|sql }}, CASE WHEN {{ nguid|sql }} ILIKE 'urn:%' THEN '(?<=:)[^:]+(?=:[^:]+$)' ELSE '^[^@]+' END, upper(md5({{ seed|sql }})::uuid::text))
{%- endmacro %}

{#- The squares of 50 meters that a shape's outline passes through, by which changes to a boundary meet its findings. -#}
{% macro cells(geom) -%}
ARRAY(SELECT DISTINCT (floor(ST_X(vertex.geom) / 50)::bigint << 30) + floor(ST_Y(vertex.geom) / 50)::bigint
      FROM ST_DumpPoints(ST_Segmentize({{ geom|sql }}, 25)) AS vertex)
{%- endmacro %}

{#- Rows of a field's name and its value, that give a new feature its own IDs. It is made from the loaded row `r`. -#}
{% macro fresh_ids(layer, seed, piece="1") -%}
SELECT NULL::text, NULL::text WHERE false
{% for key in ("nguid", "local_id") if layer.has(key) and not layer.fields[key].populated %}
{% if layer.found.fields[key].type == "integer" %}
{#- The county numbers its features. Counting on from the highest by OBJECTID gives no two new ones the same number. #}
{% set own_number = "([0-9]{1,15})(?=(?:[:@][^:@]+)?$)" %}
UNION ALL SELECT {{ layer.name(key) }}, regexp_replace({{ layer.col(key) }}, {{ own_number }}, (
    (SELECT max(substring({{ key|identifier }} FROM {{ own_number }})::bigint) FROM {{ table("raw", layer.key) }}) + r.object_id + 1
    + ({{ piece|sql }} - 1) * (SELECT max(object_id) + 1 FROM {{ table("raw", layer.key) }}))::text)
{% elif layer.fields[key].type == "text" %}
UNION ALL SELECT {{ layer.name(key) }}, {{ fresh_nguid(layer.col(key), seed) }}
{% endif %}
{% endfor %}
{%- endmacro %}

{#- The new values of the loaded point `r` that takes a road's street: those `parts`, and a full address with that `legacy` name. -#}
{% macro on_street(parts, legacy) -%}
{% set points = layers.ssap -%}
{{ parts|sql }} {% if points.has("full_address") %}|| jsonb_build_object({{ points.name("full_address") }},
    tidy(concat_ws(' ', {{ address.whole_number(points.col) }}, {{ legacy|sql }}))){% endif %}
{%- endmacro %}

{#- The new values of the loaded road `r` whose left and right values change places, for these keys. -#}
{% macro swapped(keys) -%}
{% set roads = layers.rcl -%}
'{}'::jsonb {% for key in keys if roads.has(key ~ "_l") and roads.has(key ~ "_r") %}|| jsonb_build_object(
    {{ roads.name(key ~ "_l") }}, {{ roads.col(key ~ "_r") }}, {{ roads.name(key ~ "_r") }}, {{ roads.col(key ~ "_l") }}) {% endfor %}
{%- endmacro %}

{#- The roads on which every point, and at least three, stands across from the side that holds its number. `agreement` is
    near 1 where the numbers follow the line as the range does, near -1 where they run against it, and NULL if they do neither. -#}
{% macro crossed() -%}
(SELECT road, count(*) AS points, array_agg(object_id) AS members, corr(along, due) AS agreement FROM {{ table("link") }}
 WHERE road IS NOT NULL AND distance BETWEEN 1 AND 150 AND along BETWEEN 0.02 AND length - 0.02
 GROUP BY road HAVING bool_and(across) AND count(*) >= 3)
{%- endmacro %}
