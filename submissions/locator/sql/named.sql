{#- Roads and points by any of their names, as `named.NAME`. `streets` are names as features and aliases hold them. -#}

{#- Which features have one of these names as an alias. -#}
{% macro aliased(bearers) -%}
(SELECT * FROM unnest(
    {{ bearers|map(attribute="alias")|list }}::text[], {{ bearers|map(attribute="version")|list }}::integer[],
    {{ bearers|map(attribute="object_id")|list }}::bigint[]
) AS bearer (called, version_id, object_id))
{%- endmacro %}

{#- With the column `called`, which is the name that the road was found by. -#}
{% macro roads(dataset, streets) -%}
{% set bearers = bearers_of(dataset, streets) -%}
(SELECT f.*, f.street::text AS called FROM {{ store.roads_of(dataset, streets) }} AS f
{%- if bearers %}
UNION ALL
SELECT f.*, bearer.called FROM {{ store.roads_of(dataset, bearers|map(attribute="street")|unique|list) }} AS f
JOIN {{ aliased(bearers) }} AS bearer USING (version_id, object_id)
WHERE f.street <> ALL({{ streets }})
{%- endif %})
{%- endmacro %}

{#- A condition on the point `f`. It has the aliases of the nearest segment of its street, and its own. -#}
{% macro is_on(dataset, streets) -%}
{% set bearers = bearers_of(dataset, streets) -%}
f.street = ANY({{ streets + bearers|map(attribute="street")|unique|list }})
{%- if bearers %} AND (f.street = ANY({{ streets }}) OR EXISTS (
    SELECT FROM {{ aliased(bearers) }} AS bearer
    WHERE (bearer.version_id, bearer.object_id) = (f.version_id, f.object_id) OR (bearer.version_id, bearer.object_id) = (
        SELECT road.version_id, road.object_id FROM {{ store.features(dataset, "rcl") }} AS road
        WHERE road.street = f.street AND road.number IS NULL
        ORDER BY ST_Distance(road.geom, f.geom) LIMIT 1
    )
))
{%- endif %}
{%- endmacro %}
