{#- What the steps of a comparison share. -#}

{% macro in_force(features) %}(
    SELECT * FROM {{ features }} AS f WHERE NOT removed AND geom IS NOT NULL
    {% if day %}
        -- The tests of the text spare parsing every date.
        AND CASE WHEN attributes ? 'expires' THEN NOT {{ store.has_expired(day) }} ELSE true END
        AND CASE WHEN (attributes ->> 'effective') COLLATE "C" >= {{ latest[:4] }} THEN NOT {{ store.is_early(latest) }} ELSE true END
    {% endif %}
){% endmacro %}

{#- Some of a layer's features with their attributes. `chosen` selects `agency_id`, `object_id`, `is_before` and `is_after`. -#}
{% macro whole(features, chosen) %}(
    WITH chosen AS MATERIALIZED ({{ chosen|sql }})
    SELECT f.*, is_before, is_after
    {% if features.lookup %}FROM chosen, LATERAL ({{ features.lookup|sql }}) AS f
    {% else %}FROM ({{ features.whole|sql }}) AS f JOIN chosen USING (agency_id, object_id){% endif %}
    WHERE EXISTS (TABLE chosen) {{ PLANNED_APART }}
){% endmacro %}

{#- Those in use whose row in the layer's list meets a condition, and those that are new or changed. -#}
{% macro in_use(key, condition) %}
{{ whole(before[key], "SELECT agency_id, object_id, true AS is_before, stays AS is_after FROM listed_%s WHERE %s"|format(key, condition)) }}
{% endmacro %}
{% macro fresh(key) %}
{% set chosen = "SELECT new_agency_id AS agency_id, new_object_id AS object_id, false AS is_before, true AS is_after FROM listed_%s WHERE object_id IS NULL" %}
{{ in_force(whole(after[key], chosen|format(key))) }}
{% endmacro %}

{#- `answer` has the `aspects.PARTS` as they were sent. A street with only one of its two names has the other derived. -#}
{% macro answer(number, unit, suffix) %}
    ARRAY[f.street, f.legacy_street, {{ number }}, {{ unit }}
        {%- for key in aspects.PLACE_KEYS %}, coalesce(f.attributes ->> ({{ key }} || {{ suffix|sql }}), f.attributes ->> {{ key }}){% endfor %}] AS answer,
    CASE WHEN {{ store.trimmed("name") }} IS NULL THEN 'street' WHEN {{ store.trimmed("legacy_name") }} IS NULL THEN 'legacy_street' END AS derived_name
{% endmacro %}

{#- Rows for `entry`. A point with no address and no name answers no call, and is left out. -#}
{% macro entries(kind, features) %}
SELECT nextval('routing_id') AS id, {{ kind }} AS kind, is_before, is_after, agency_id, identity, nguid, label, street, legacy_street,
    coalesce(number, 0) AS number, prefix, suffix, unit, {{ store.locality() }}, place, ST_AsTWKB(place, 5) AS spot,
    {{ answer("concat_ws(' ', nullif(prefix, ''), nullif(number, 0), nullif(suffix, ''))"|sql, "unit"|sql, "''") }}
FROM (
    SELECT *, {{ store.tidy("number_prefix") }} AS prefix, {{ store.tidy("number_suffix") }} AS suffix, {{ store.subaddress() }} AS unit,
        ST_GeometryN(geom, 1) AS place
    FROM {{ features }} AS f WHERE number > 0 AND street <> '' OR attributes ?| '{landmark,milepost}' {{ PLANNED_APART }}
) AS f
{% endmacro %}

{#- Rows for `range_side`: the sides of some roads that validate an address. -#}
{% macro sides(roads) %}
SELECT nextval('routing_id') AS id, is_before, is_after, agency_id, identity, nguid, street, legacy_street, geom,
    side, from_number, to_number, low, high, odd, even, prefix, {{ LOCALITY_KEYS|map("identifier")|join(", ") }},
    {{ answer("NULL"|sql, "NULL"|sql, "'_' || left(side, 1)") }}
FROM {{ store.sides(roads, profile) }} AS f WHERE validates AND street <> ''
{% endmacro %}

{#- Some rows, once for each name of their street, with its `street_key`. That is the same for equivalent spellings. -#}
{% macro keyed(rows) %}(
    SELECT own.*, derived AS street_key FROM {{ rows|sql }} AS own JOIN street_name ON written = street
    UNION ALL
    SELECT own.*, derived FROM {{ rows|sql }} AS own JOIN street_name ON written = legacy_street WHERE legacy_street <> street
){% endmacro %}

{#- Some addresses `a`, each with every `side` that holds its number. -#}
{% macro holding(addresses, sides) %}
(SELECT *, unnest(ARRAY[number >> 7, -1]) AS block FROM {{ keyed(addresses) }} AS a) AS a
JOIN (SELECT *, {{ address.blocks("side") }} AS block FROM {{ keyed(sides) }} AS side) AS side
    ON (side.street_key, side.block) = (a.street_key, a.block) AND {{ address.holds("side", "a.number") }}
{% endmacro %}

{#- Whether a row's street is that of one of some others. -#}
{% macro on_streets_of(others) %}
{% set spellings %}(SELECT written FROM street_name WHERE derived IN (SELECT street_key FROM {{ keyed(others) }} AS other)){% endset %}
EXISTS (TABLE {{ others|sql }}) AND (street IN {{ spellings }} OR legacy_street IN {{ spellings }})
{% endmacro %}
