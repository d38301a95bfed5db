{#- Pieces of SQL that the templates here share, as `r.NAME`. Those that take a key read the attributes of `f`. -#}

{% macro features(dataset, layer) %}({{ dataset.sql(layer)|sql }}){% endmacro %}

{#- Several layers of a dataset as one, with the column `layer`. -#}
{% macro layers(dataset, keys) -%}
({% for key in keys or [""] %}{% if not loop.first %} UNION ALL {% endif -%}
SELECT {{ key }}::text AS layer, * FROM {{ features(dataset, key) }} AS one{% endfor %})
{%- endmacro %}

{% macro text(key, f="f") %}nullif(btrim({{ f|sql }}.attributes ->> {{ key }}, E' \t\r\n\u00a0'), ''){% endmacro %}

{#- The form in which values are compared. -#}
{% macro tidy(key, f="f") %}upper(replace({{ text(key, f) }}, '  ', ' ')){% endmacro %}

{% macro whole(key, f="f") -%}
CASE WHEN {{ text(key, f) }} COLLATE "C" ~ '^[0-9]{1,9}(\.0*)?$' THEN split_part({{ text(key, f) }}, '.', 1)::integer END
{%- endmacro %}

{#- A date as text that sorts. Editors leave 1899-12-30 or 1970-01-01 where they mean none. -#}
{% macro day(key) -%}
substring({{ text(key) }} FROM '^(?!1[0-8]|19[0-7])[0-9]{4}-[0-9]{2}-[0-9]{2}') COLLATE "C"
{%- endmacro %}

{% macro has_code(profile, code) -%}
{% if profile and code in profile.exception_codes -%}
coalesce({{ code }} = ANY(regexp_split_to_array(f.attributes ->> 'exception_codes', '[^0-9]+')), false)
{%- else %}false{% endif %}
{%- endmacro %}

{#- The columns that say which community a point or a road side is in. -#}
{% macro locality(suffix="", f="f") -%}
{{ tidy("community" ~ suffix, f) }} AS community, {{ tidy("municipality" ~ suffix, f) }} AS municipality,
left({{ tidy("postal_code" ~ suffix, f) }}, 5) AS postal_code, {{ tidy("county" ~ suffix, f) }} AS county
{%- endmacro %}

{#- Within a county, as the checks have it. Across a county line a name such as RURAL names no one place, and features
    that have nothing to compare are in different ones. -#}
{% macro same_community(a, b) -%}
{% set a, b = a|sql, b|sql -%}
CASE WHEN {{ a }}.agency_id = {{ b }}.agency_id THEN {{ m.same_community(a, b) }}
ELSE coalesce(
    {% for key in ("community", "municipality") -%}
    CASE WHEN {{ a }}.{{ key|identifier }} !~ '^(RURAL|COUNTY|UNINCORPORATED)' AND {{ b }}.{{ key|identifier }} !~ '^(RURAL|COUNTY|UNINCORPORATED)'
        THEN {{ a }}.{{ key|identifier }} = {{ b }}.{{ key|identifier }} END,
    {% endfor %}{{ a }}.postal_code = {{ b }}.postal_code, {{ a }}.county = {{ b }}.county, false) END
{%- endmacro %}

{% macro subaddress(f="f") -%}
concat_ws('|'{% for key in SUBADDRESS_KEYS %}, coalesce({{ tidy(key, f) }}, ''){% endfor %})
{%- endmacro %}

{#- The addressed sides of some roads. `odd` and `even` say which numbers from `low` to `high` a side holds. Where the
    parity field contradicts both ends of the range, the range decides, as it does in the checks. -#}
{% macro sides(roads, profile) -%}
(SELECT f.agency_id, f.version_id, f.object_id, f.identity, f.nguid, f.label, f.street, f.legacy_street, f.geom, s.*,
    least(from_number, to_number) AS low, greatest(from_number, to_number) AS high, held <> 'E' AS odd, held <> 'O' AS even
FROM {{ roads }} AS f,
LATERAL (
    {% for side, s, code in (("left", "_l", "701"), ("right", "_r", "702")) %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ side }} AS side, {{ whole("from" ~ s) }} AS from_number, {{ whole("to" ~ s) }} AS to_number,
        {{ tidy("parity" ~ s) }} AS parity, coalesce({{ tidy("prefix" ~ s) }}, '') AS prefix, {{ locality(s) }},
        {{ text("esn" ~ s) }} AS esn, {{ tidy("state" ~ s) }} AS state,
        {{ tidy("valid" ~ s) }} IS DISTINCT FROM 'N' AS validates
    WHERE NOT {{ has_code(profile, code) }}
    {% endfor %}
    OFFSET 0
) AS s,
LATERAL (
    SELECT CASE WHEN parity = 'B' THEN parity
        WHEN from_number & 1 <> to_number & 1 AND least(from_number, to_number) > 0
            THEN CASE WHEN parity IN ('O', 'E') THEN parity ELSE 'B' END
        WHEN greatest(from_number, to_number) & 1 = 1 THEN 'O' ELSE 'E' END
) AS p (held)
WHERE from_number + to_number > 0)
{%- endmacro %}

{#- Whether two sides hold a number in common. -#}
{% macro ranges_overlap(a, b) -%}
{% set a, b = a|sql, b|sql -%}
{% set low %}greatest({{ a }}.low, {{ b }}.low, 1){% endset %}{% set high %}least({{ a }}.high, {{ b }}.high){% endset -%}
{{ a }}.street = {{ b }}.street AND {{ a }}.street <> '' AND {{ a }}.prefix = {{ b }}.prefix
AND ({{ a }}.odd AND {{ b }}.odd AND ({{ low }} | 1) <= {{ high }}
    OR {{ a }}.even AND {{ b }}.even AND {{ low }} + ({{ low }} & 1) <= {{ high }})
AND {{ same_community(a, b) }}
{%- endmacro %}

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

{#- The same for two exports of an unchanged shape. Six places of a degree are a tenth of a metre. -#}
{% macro shape_hash(geom) %}md5(ST_AsTWKB({{ geom|sql }}, 6))::uuid{% endmacro %}

{#- A service's boundaries in pieces small enough to search quickly. -#}
{% macro responders(name, dataset) -%}
CREATE TEMP TABLE {{ name|identifier }} AS
SELECT layer, coalesce({{ text("display_name") }}, f.label) AS name, {{ text("service_uri") }} AS uri,
    ST_Subdivide(f.geom, 64) AS geom
FROM {{ layers(dataset, SERVICES) }} AS f WHERE f.geom IS NOT NULL;
CREATE INDEX ON {{ name|identifier }} USING gist (geom);
ANALYZE {{ name|identifier }};
{%- endmacro %}

{% macro adjustment_columns() -%}
releases_adjustment (release_id, agency_id, layer, version_id, object_id, identity, nguid, label, geom,
    reason, check_id, message, substitute_version_id, substitute_object_id, patch)
{%- endmacro %}

{#- The first of those columns, for the feature `f` of the released layer `l`. -#}
{% macro adjusted_feature() -%}
l.release_id, l.agency_id, l.layer, f.version_id, f.object_id, f.identity, f.nguid, f.label, {{ anchor("f.geom") }}
{%- endmacro %}

{#- Ends an INSERT of features to hold back. One that is left out for another reason keeps that reason. -#}
{% macro unless_left_out() -%}
ON CONFLICT (release_id, version_id, object_id) DO UPDATE
SET reason = 'held', check_id = excluded.check_id, message = excluded.message, substitute_version_id = NULL,
    substitute_object_id = NULL, patch = '{}'
WHERE releases_adjustment.reason = 'side_cleared'
{%- endmacro %}

{#- Each pair of counties once, or only the pairs of one county, with that one first. -#}
{% macro one_pair(a, b, focus) -%}
{% if focus is none %}{{ a|sql }} < {{ b|sql }}{% else %}{{ a|sql }} = {{ focus }} AND {{ b|sql }} <> {{ focus }}{% endif %}
{%- endmacro %}

{#- What a feature may share with no other, as numbers that are quick to join. A local ID is unique only in its county. -#}
{% macro claims(features) -%}
SELECT layer, agency_id, version_id, object_id,
    hashtextextended(upper(nullif(nguid, '') COLLATE "C"),
        CASE WHEN strpos(nguid, ':') + strpos(nguid, '@') > 0 THEN 0 ELSE agency_id END) AS nguid,
    CASE WHEN layer = 'ssap' AND number > 0 AND street <> '' THEN hashtextextended(street, number) END AS address
FROM {{ features }} AS f
{%- endmacro %}

{#- Whether the points of two claims with one street and number have the same address in every part. -#}
{% macro same_address(a, b) -%}
(SELECT x.whole = y.whole AND {{ same_community("x", "y") }}
FROM {% for name, claim in (("x", a|sql), ("y", b|sql)) %}(
    SELECT {{ claim }}.agency_id, {{ locality() }},
        ARRAY[f.street, f.number::text, {{ tidy("number_prefix") }}, {{ tidy("number_suffix") }}, {{ subaddress() }}] AS whole
    FROM results_feature AS f WHERE (f.version_id, f.object_id) = ({{ claim }}.version_id, {{ claim }}.object_id)
) AS {{ name|sql }}{% if loop.first %}, {% endif %}{% endfor %})
{%- endmacro %}
