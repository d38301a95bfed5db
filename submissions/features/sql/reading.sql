{#- Stored features for a transaction that forbids nested loops, as `reading.NAME`. There the view would be read by going
    through every county's bodies. -#}

{% macro columns() -%}
member.object_id, coalesce(body.identity, upper(body.nguid COLLATE "C")) AS identity, body.nguid, body.label,
    shared.street, shared.legacy_street, body.number, body.digest, body.geom, body.removed, body.placeholder
{%- endmacro %}

{% macro attributes() %}features_attributes(shared.keys, shared.shared, body.own, body.nguid) AS attributes{% endmacro %}

{% macro shelf(version) -%}
(SELECT shelf.id FROM results_layerversion AS version JOIN features_shelf AS shelf USING (agency_id, layer) WHERE version.id = {{ version }})
{%- endmacro %}

{% macro bodies(version) -%}
features_member AS member JOIN features_body AS body ON member.version_id = {{ version }} AND body.id = member.body_id
    AND body.shelf_id = {{ shelf(version) }}
{%- endmacro %}

{% macro whole(version) -%}
SELECT {{ columns() }}, {{ attributes() }} FROM {{ bodies(version) }}
LEFT JOIN features_sharedvalues AS shared ON shared.id = body.shared_id AND shared.shelf_id = {{ shelf(version) }}
{%- endmacro %}

{#- The features of several versions of one layer. Each body comes once, with the place of its first version as `age`. -#}
{% macro recent(versions) -%}
SELECT member.age, {{ columns() }}, {{ attributes() }}
FROM ({% for version in versions %}{% if not loop.first %} UNION ALL {% endif %}
    SELECT {{ loop.index0 }} AS age, object_id, body_id FROM features_member AS own WHERE version_id = {{ version }}
    {% for newer in versions[:loop.index0] %}
        AND NOT EXISTS (SELECT FROM features_member WHERE version_id = {{ newer }} AND body_id = own.body_id)
    {% endfor %}
{% endfor %}) AS member
JOIN features_body AS body ON body.id = member.body_id AND body.shelf_id = {{ shelf(versions[0]) }}
LEFT JOIN features_sharedvalues AS shared ON shared.id = body.shared_id AND shared.shelf_id = {{ shelf(versions[0]) }}
{%- endmacro %}

{#- The features that have a value for one of these keys, without a pass over the others. -#}
{% macro having(version, keys) -%}
SELECT {{ columns() }}, {{ attributes() }}
FROM (SELECT * FROM features_sharedvalues WHERE shelf_id = {{ shelf(version) }} AND keys && {{ keys }}::text[] {{ PLANNED_APART }}) AS shared,
    LATERAL (SELECT * FROM features_body WHERE shared_id = shared.id {{ PLANNED_APART }}) AS body,
    LATERAL (SELECT * FROM features_member WHERE (version_id, body_id) = ((SELECT {{ version }}::integer), body.id) {{ PLANNED_APART }}) AS member
{%- endmacro %}

{#- As `StoredLayer.brief`. -#}
{% macro brief(version) -%}
SELECT {{ columns() }}, body.hash,
    CASE WHEN shared.keys IS NULL THEN shared.attributes ELSE features_attributes(shared.keys, shared.shared, body.own, body.nguid) END AS attributes
FROM {{ bodies(version) }}
LEFT JOIN (
    SELECT DISTINCT ON (id) id, street, legacy_street, CASE WHEN is_dated THEN keys END AS keys, CASE WHEN is_dated THEN shared END AS shared,
        jsonb_strip_nulls(jsonb_object({{ BRIEF_KEYS }}, ARRAY[
            {%- for key in BRIEF_KEYS %}shared[array_position(keys, {{ key }})]{% if not loop.last %}, {% endif %}{% endfor %}])) AS attributes
    FROM features_sharedvalues WHERE shelf_id = {{ shelf(version) }}
) AS shared ON shared.id = body.shared_id
{%- endmacro %}

{#- One feature, for a lateral join. Here and below the version stands in a subquery, where the planner cannot see it. It
    would take one that its statistics lack to have one row, and search the whole of it through the wrong index. -#}
{% macro by_object(version, object_id) -%}
(SELECT {{ columns() }}, {{ attributes() }}
 FROM (SELECT * FROM features_member WHERE (version_id, object_id) = ((SELECT {{ version }}::integer), {{ object_id|sql }}) {{ PLANNED_APART }}) AS member,
    LATERAL (SELECT * FROM features_body WHERE id = member.body_id {{ PLANNED_APART }}) AS body,
    LATERAL (SELECT * FROM features_sharedvalues WHERE id = body.shared_id {{ PLANNED_APART }}) AS shared {{ PLANNED_APART }})
{%- endmacro %}

{#- The version's feature with a body that meets the condition. -#}
{% macro by_body_where(version, condition) -%}
(SELECT {{ columns() }}, {{ attributes() }}
 FROM (SELECT * FROM features_body WHERE {{ condition|sql }} {{ PLANNED_APART }}) AS body,
    LATERAL (SELECT * FROM features_member WHERE (version_id, body_id) = ((SELECT {{ version }}::integer), body.id) {{ PLANNED_APART }}) AS member,
    LATERAL (SELECT * FROM features_sharedvalues WHERE id = body.shared_id {{ PLANNED_APART }}) AS shared {{ PLANNED_APART }})
{%- endmacro %}

{#- The features of a street, or those with one number on it, for a lateral join. -#}
{% macro on_street(version, street, number=none) -%}
(SELECT {{ columns() }}, {{ attributes() }}
 FROM (SELECT * FROM features_sharedvalues WHERE street = {{ street|sql }} AND shelf_id + 0 = {{ shelf(version) }} {{ PLANNED_APART }}) AS shared,
    LATERAL (SELECT * FROM features_body WHERE shared_id = shared.id {% if number %}AND number = {{ number|sql }}{% endif %} {{ PLANNED_APART }}) AS body,
    LATERAL (SELECT * FROM features_member WHERE (version_id, body_id) = ((SELECT {{ version }}::integer), body.id) {{ PLANNED_APART }}) AS member {{ PLANNED_APART }})
{%- endmacro %}
