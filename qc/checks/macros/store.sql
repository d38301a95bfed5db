{#- Features in their lasting form, as `store.NAME`. A `dataset` gives the SELECT of some layers as `sql(*layers, where)`.
    Those that take a key read the attributes of `f`. -#}

{% macro features(dataset, layer, where="") %}({{ dataset.sql(layer, where=where)|sql }}){% endmacro %}

{#- The roads of some streets. No road has a house number, and saying so lets the index pass over the streets' points. -#}
{% macro roads_of(dataset, streets) %}(SELECT * FROM {{ features(dataset, "rcl") }} AS f WHERE street = ANY({{ streets }}) AND number IS NULL){% endmacro %}

{#- Conditions for `where`: the features in a table of `version_id` and `object_id`, and those with some street keys or with
    no street. -#}
{% macro among(table) %}(f.version_id, f.object_id) IN (SELECT version_id, object_id FROM {{ table|sql }} AS chosen){% endmacro %}
{% macro on_streets(keys) -%}
coalesce(f.street, '') IN (SELECT written FROM street_key WHERE derived IN ({{ keys|sql }}) UNION ALL SELECT '')
{%- endmacro %}

{#- Several layers of a dataset as one, with the column `layer`. -#}
{% macro layers(dataset, keys, where="") -%}
({% for key in keys or [""] %}{% if not loop.first %} UNION ALL {% endif -%}
SELECT {{ key }}::text AS layer, * FROM {{ features(dataset, key, where) }} AS one{% endfor %})
{%- endmacro %}

{% macro trimmed(key, f="f") %}{{ text.trimmed(stored(f)(key)) }}{% endmacro %}
{% macro tidy(key, f="f") %}({{ text.compared(key, stored(f)(key)) }}){% endmacro %}
{% macro whole(key, f="f") %}{{ text.whole(stored(f)(key)) }}{% endmacro %}

{% macro has_expired(day) %}{{ dates.has_expired(stored("f")("expires"), day) }}{% endmacro %}
{% macro is_early(day) %}{{ dates.is_early(stored("f")("effective"), day) }}{% endmacro %}
{% macro day(key) %}{{ dates.moment(stored("f")(key)) }}::date{% endmacro %}

{% macro has_code(profile, code) -%}
{% if profile and code in profile.exception_codes -%}
coalesce({{ code }} = ANY({{ address.exception_codes(stored("f")) }}), false)
{%- else %}false{% endif %}
{%- endmacro %}

{% macro locality(f="f") %}{{ address.locality(stored(f)) }}{% endmacro %}

{#- What people call the place of a point, or of either side of a road. -#}
{% macro town(f="f") -%}
coalesce({% for key in ("community", "postal_community", "municipality") %}{% for side in ("", "_l", "_r") -%}
{{ trimmed(key ~ side, f) }}, {% endfor %}{% endfor %}NULL)
{%- endmacro %}

{% macro same_community(a, b) -%}
CASE WHEN {{ a|sql }}.agency_id = {{ b|sql }}.agency_id THEN {{ address.same_community(a, b) }}
    ELSE {{ address.same_community_across(a, b) }} END
{%- endmacro %}

{% macro subaddress(f="f") -%}
{% set sent %}{{ address.subaddress(stored(f), text.tidy, SUBADDRESS_KEYS) }}{% endset -%}
CASE WHEN {{ f|sql }}.attributes ?| {{ SUBADDRESS_KEYS }} THEN {{ address.subaddress_key(sent) }} ELSE '' END
{%- endmacro %}

{#- Some features with `street_key`, which is one for equivalent spellings. `Dataset.key_streets` must come first. -#}
{% macro keyed(features) -%}
(SELECT f.*, coalesce(spelling.derived, '') AS street_key
 FROM {{ features }} AS f LEFT JOIN street_key AS spelling ON spelling.written = f.street)
{%- endmacro %}

{#- The addressed sides of some roads, with the columns of both. -#}
{% macro sides(roads, profile) -%}
(SELECT f.*, lower(s.side) AS side, s.from_number, s.to_number, s.low, s.high, s.odd, s.even, s.prefix, s.esn, s.state,
    {% for key in LOCALITY_KEYS %}s.{{ key|identifier }}, {% endfor %}s.valid IS DISTINCT FROM 'N' AS validates
FROM {{ roads }} AS f, LATERAL {{ address.sides(
    stored("f"), profile.exception_codes if profile else (), ("prefix", "esn", "state", "valid") + LOCALITY_KEYS) }} AS s
WHERE s.addressed)
{%- endmacro %}

{#- Whether two sides of keyed roads claim one address. -#}
{% macro ranges_overlap(a, b) -%}
{% set a, b = a|sql, b|sql -%}
{{ a }}.street_key = {{ b }}.street_key AND {{ a }}.street_key <> '' AND {{ a }}.prefix = {{ b }}.prefix
AND {{ address.share_a_number(a, b) }} AND {{ same_community(a, b) }}
{%- endmacro %}

{% macro number_in_nguid() %}substring(f.nguid FROM '^[0-9]{1,9}(?![0-9])'){% endmacro %}

{#- A point on any feature. -#}
{% macro anchor(geom) -%}
CASE WHEN ST_IsEmpty({{ geom|sql }}) THEN NULL
    WHEN ST_Dimension({{ geom|sql }}) = 1 THEN ST_LineInterpolatePoint(ST_GeometryN({{ geom|sql }}, 1), 0.5)
    ELSE ST_PointOnSurface({{ geom|sql }}) END
{%- endmacro %}

{#- The place so far along a road, 5 m out on one side. -#}
{% macro beside(geom, share, side) -%}
{% set line %}ST_GeometryN({{ geom|sql }}, 1){% endset -%}
ST_Project(ST_LineInterpolatePoint({{ line }}, {{ share|sql }})::geography, 5, coalesce(ST_Azimuth(
    ST_LineInterpolatePoint({{ line }}, greatest({{ share|sql }} - 0.001, 0))::geography,
    ST_LineInterpolatePoint({{ line }}, least({{ share|sql }} + 0.001, 1))::geography), 0)
    + CASE {{ side|sql }} WHEN 'left' THEN 1.5 ELSE 0.5 END * pi())::geometry
{%- endmacro %}

{#- Where a side's range puts a number. A road's very end is on the boundary that it was split at, so it is kept a little inside. -#}
{% macro place_in_range(side, number) -%}
{% set side = side|sql -%}
{% set share %}(0.02 + 0.96 * coalesce(({{ number|sql }} - {{ side }}.from_number)::float8 / nullif({{ side }}.to_number - {{ side }}.from_number, 0), 0.5)){% endset -%}
{{ beside(side ~ ".geom", share, side ~ ".side") }}
{%- endmacro %}

{#- The same for two exports of an unchanged shape. Six places of a degree are a tenth of a meter. -#}
{% macro shape_hash(geom) %}md5(ST_AsTWKB({{ geom|sql }}, 6))::uuid{% endmacro %}

{#- Each pair of counties once, or only the pairs of one county, with that one first. -#}
{% macro one_pair(a, b, focus) -%}
{% if focus is none %}{{ a|sql }} < {{ b|sql }}{% else %}{{ a|sql }} = {{ focus }} AND {{ b|sql }} <> {{ focus }}{% endif %}
{%- endmacro %}

{#- What a keyed feature may share with no other, as numbers that are quick to join. A local ID is unique only in its county. -#}
{% macro claims(features) -%}
SELECT layer, agency_id, version_id, object_id,
    hashtextextended(upper(nullif(nguid, '') COLLATE "C"),
        CASE WHEN strpos(nguid, ':') + strpos(nguid, '@') > 0 THEN 0 ELSE agency_id END) AS nguid,
    CASE WHEN layer = 'ssap' AND number > 0 AND street_key <> '' THEN hashtextextended(street_key, number) END AS address
FROM {{ features }} AS f
{%- endmacro %}

{#- Whether the points of two claims with one street and number have the same address in every part. -#}
{% macro same_address(a, b, all_features) -%}
(SELECT x.whole = y.whole AND {{ same_community("x", "y") }}
FROM {% for name, claim in (("x", a|sql), ("y", b|sql)) %}(
    SELECT {{ claim }}.agency_id, {{ locality() }},
        ARRAY[f.street_key, f.number::text, {{ tidy("number_prefix") }}, {{ tidy("number_suffix") }}, {{ subaddress() }}] AS whole
    FROM {{ keyed(all_features) }} AS f WHERE (f.version_id, f.object_id) = ({{ claim }}.version_id, {{ claim }}.object_id)
) AS {{ name|sql }}{% if loop.first %}, {% endif %}{% endfor %})
{%- endmacro %}
