{#- Pieces of SQL that templates share, as `m.NAME`. Those that take a layer read its loaded table as `r`.
    `schema` is for SQL that will run outside the run's own connections. -#}

{% macro own(name, schema) %}{% if schema %}{{ schema|identifier }}.{% endif %}{{ name|identifier }}{% endmacro %}

{#- A feature's names. -#}

{% macro joined(layer, keys, schema="") -%}
{{ own("tidy", schema) }}(concat_ws(' ', {{ layer.cols(keys) }}))
{%- endmacro %}

{% macro filled(layer, key) -%}
coalesce(btrim({{ layer.col(key) }}, E' \t\r\n\u00a0') <> '', false)
{%- endmacro %}

{#- The NENA parts, or the legacy ones where those are all there is. CAPCOG's version 1 has a few of each. -#}
{% macro street(layer, schema="") -%}
{% if layer.key in ("ali", "msag") %}{{ joined(layer, ["street"], schema) }}
{% elif layer.key in ("rcl", "ssap", "alias") -%}
CASE WHEN {{ filled(layer, "name") }} THEN {{ joined(layer, STREET_KEYS, schema) }}
    WHEN {{ filled(layer, "legacy_name") }} THEN {{ joined(layer, LEGACY_KEYS if layer.has("name") else
        ("pre_mod", "legacy_pre_dir", "pre_type", "legacy_name", "legacy_type", "legacy_post_dir", "post_mod"), schema) }} END
{%- else %}NULL::text{% endif %}
{%- endmacro %}

{#- The legacy parts, or the NENA ones abbreviated where there are none. -#}
{% macro legacy_street(layer, schema="") -%}
{% if layer.key in ("rcl", "ssap", "alias") -%}
CASE WHEN {{ filled(layer, "legacy_name") }} THEN {{ joined(layer, LEGACY_KEYS, schema) }}
    WHEN {{ filled(layer, "name") }} THEN {{ own("tidy", schema) }}(concat_ws(' '
    {%- for key in STREET_KEYS if layer.has(key) %},
        {% if key in ("pre_dir", "post_type", "post_dir") %}{{ own("abbreviated", schema) }}({{ layer.col(key) }})
        {%- else %}{{ layer.col(key) }}{% endif %}
    {%- endfor %}, '')) END
{%- else %}{{ street(layer, schema) }}{% endif %}
{%- endmacro %}

{% macro area_name(layer) -%}
{% if layer.key == "esz" %}'ESN ' || nullif(btrim({{ layer.col("esn") }}), '')
{% elif layer.key == "municipal" %}{{ layer.col("municipality") }}
{% elif layer.key == "county" %}{{ layer.col("county") }}
{% else %}coalesce({{ layer.col("display_name") }}, {{ layer.col("name") }}){% endif %}
{%- endmacro %}

{#- What a person calls the feature. It is never empty, and never holds a telephone number. -#}
{% macro label(layer, schema="") -%}
left(coalesce(
{%- if layer.key == "rcl" %}{{ legacy_street(layer, schema) }}, 'a road with no name'
{%- elif layer.key in ("ssap", "ali") %}
    {{ own("tidy", schema) }}(concat_ws(' ', {{ layer.cols(["number_prefix", "number", "number_suffix"]) }},
        {{ legacy_street(layer, schema) }}, {{ layer.cols(["building", "floor", "unit", "room"]) }})),
    {{ own("trimmed", schema) }}({{ layer.col("landmark") }}), {{ "a point with no address" if layer.key == "ssap" else "no address" }}
{%- elif layer.key == "msag" %}
    {{ own("tidy", schema) }}(concat_ws(' ', {{ layer.col("low") }} || '-' || {{ layer.col("high") }}, {{ layer.col("street") }})), 'no street'
{%- else %}{{ legacy_street(layer, schema) }}, {{ own("trimmed", schema) }}({{ area_name(layer) }}), {{ "a feature of " ~ layer.spec.label }}
{%- endif %}), 200)
{%- endmacro %}

{% macro nguid(layer, schema="") -%}
coalesce(left(CASE WHEN {{ own("is_plain", schema) }}({{ layer.col("nguid") }}) THEN {{ layer.col("nguid") }}
    ELSE {{ own("trimmed", schema) }}({{ layer.col("nguid") }}) END, 300), '')
{%- endmacro %}

{#- What identifies a feature from one upload to the next, if no other feature has it too. -#}
{% macro natural_key(layer, schema="") -%}
{% if layer.key == "ali" -%}
{% set key %}(SELECT key FROM {{ own("secret", schema) }}){% endset %}
left(encode(sha256({{ key }} || sha256({{ key }} || convert_to(nullif({{ layer.col("tn") }}, ''), 'UTF8'))), 'hex'), 32)
{%- elif layer.key == "esz" %}left('ESN ' || {{ own("tidy_esn", schema) }}({{ layer.col("esn") }}), 300)
{%- elif layer.requires("local_id") %}left({{ own("tidy", schema) }}({{ layer.col("local_id") }}), 300)
{%- elif layer.spec.geometry == "polygon" %}
left(coalesce({{ own("tidy", schema) }}({{ layer.col("nguid") }}), {{ own("tidy", schema) }}({{ area_name(layer) }})), 300)
{%- else %}left({{ own("tidy", schema) }}({{ layer.col("nguid") }}), 300){% endif %}
{%- endmacro %}

{#- A hash of the attributes, apart from the NGUID and dates. An absent field counts as a null one. -#}
{% macro digest(layer) -%}
md5(array_to_string(ARRAY[''
{%- for key in layer.fields|sort if key not in ("nguid", "updated", "effective", "expires", "tn") %},
    {{ key ~ "=" }} || nullif({{ layer.col(key) }}, '')
{%- endfor %}], '|'))::uuid
{%- endmacro %}

{% macro codes(layer) -%}
regexp_split_to_array({{ layer.col("exception_codes") }}, '[^0-9]+')
{%- endmacro %}

{#- Wireless and VoIP records that stand for a tower or a provider, not for an address. 211 and 511 are the
    exchanges of routing keys. A street such as WIRELESS WAY is real. -#}
{% macro placeholder(layer, schema="") -%}
{% if layer.key == "ali" -%}
coalesce(upper(btrim({{ layer.col("service_class") }})) IN ('WRLS', 'WPH1', 'WPH2', 'MOBL', 'CELL', 'WIRELESS', 'G', 'H', 'I', '8')
    OR {{ layer.col("tn") }} ~ '^1?[0-9]{3}[25]11[0-9]{4}$'
    OR {{ layer.col("community") }} ~* '^ *(WIRELESS|VOIP)\M'
    OR {{ layer.col("street") }} ~* '\m(WIRELESS|VOIP|CELLULAR|ESRK|ESQK|PANI)\M|\m(CELL|MOBILE) CALL'
        AND {{ layer.col("street") }} !~* ' (ST|RD|DR|LN|WAY|AVE|BLVD|CT|CIR|PL|TRL|PKWY|LOOP|CV) *$', false)
{%- else %}false{% endif %}
{%- endmacro %}

{#- Places. -#}

{#- A search compares every entry of each page that it opens, so thin pages make it about twice as quick. Only the
    buffered way of building heeds the fill factor. -#}
{% macro spatial_index(table) %}CREATE INDEX ON {{ table }} USING gist (geom) WITH (buffering = on, fillfactor = 15){% endmacro %}

{#- A row for each part of a shape, for a select list. It is several times as quick as ST_Dump in FROM. -#}
{% macro parts(geom) %}ST_GeometryN({{ geom|sql }}, generate_series(1, ST_NumGeometries({{ geom|sql }}))){% endmacro %}

{% macro anchor(kind, geom) -%}
{% if kind == "line" %}ST_LineInterpolatePoint(ST_GeometryN({{ geom|sql }}, 1), 0.5)
{% elif kind == "polygon" %}ST_PointOnSurface({{ geom|sql }})
{% else %}ST_GeometryN({{ geom|sql }}, 1){% endif %}
{%- endmacro %}

{#- A place's name to about 150 m, which tells two faults of one feature apart in every upload. -#}
{% macro spot(point) %}ST_GeoHash(ST_Transform({{ point|sql }}, 4326), 7){% endmacro %}

{#- Whether one connected piece is over the boundary tolerance. -#}
{% macro over_tolerance(tolerance, piece) -%}
{% if tolerance.boundary_area_m2 is not none %}ST_Area({{ piece|sql }}) > {{ tolerance.boundary_area_m2 }}
{% else %}NOT ST_IsEmpty(ST_Buffer({{ piece|sql }}, -{{ (tolerance.boundary_width_ft or 0)|metres / 2 }}, 'quad_segs=2')){% endif %}
{%- endmacro %}

{#- The connected pieces of an overlay's result. Hairlines under 1 cm wide are no pieces, and connect none. -#}
{% macro pieces(overlay) -%}
(SELECT opened.geom
 FROM ST_Dump(ST_CollectionExtract({{ overlay|sql }}, 3)) AS part,
    ST_Dump(CASE WHEN ST_Area(part.geom) > 0.01 THEN
        ST_Buffer(ST_Buffer(part.geom, -{{ SAME_PLACE / 2 }}, 'join=mitre'), {{ SAME_PLACE / 2 }}, 'join=mitre') END) AS opened
 WHERE ST_Area(opened.geom) > 0.01)
{%- endmacro %}

{#- Addresses. -#}

{#- By the first of MSAG community, municipality and postal code that both have. With none, they are. -#}
{% macro same_community(a, b) -%}
{% set a, b = a|sql, b|sql -%}
coalesce({{ a }}.community = {{ b }}.community,
    nullif({{ a }}.municipality, 'UNINCORPORATED') = nullif({{ b }}.municipality, 'UNINCORPORATED'),
    {{ a }}.postal_code = {{ b }}.postal_code, true)
{%- endmacro %}

{% macro has_parity(side, number) -%}
CASE WHEN {{ number|sql }} & 1 = 1 THEN {{ side|sql }}.odd ELSE {{ side|sql }}.even END
{%- endmacro %}

{% macro holds(side, number) -%}
({{ number|sql }} BETWEEN {{ side|sql }}.low AND {{ side|sql }}.high AND {{ has_parity(side, number) }})
{%- endmacro %}

{#- The blocks of 128 numbers that a range touches, so that numbers meet ranges in a hash join even on a street of
    thousands of segments. A very wide range is filed under -1, where every number of the street looks too. -#}
{% macro blocks(side) -%}
{% set side = side|sql -%}
generate_series(CASE WHEN {{ side }}.high - {{ side }}.low > 20000 THEN -1 ELSE {{ side }}.low >> 7 END,
                CASE WHEN {{ side }}.high - {{ side }}.low > 20000 THEN -1 ELSE {{ side }}.high >> 7 END)
{%- endmacro %}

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
geom AS shape, ST_PointOnSurface(geom) AS place, {{ spot("ST_Centroid(geom)") }} AS detail
{%- endmacro %}

{#- Earlier data. A metre is more than a change of datum or coordinate system moves anything. -#}

{% macro unmoved(a, b) %}(ST_HausdorffDistance({{ a|sql }}, {{ b|sql }}) <= 1){% endmacro %}

{% macro neighbourhood(geom) -%}
coalesce(floor(ST_XMin({{ geom|sql }}) / 50 + 0.317) * 1e6 + floor(ST_YMin({{ geom|sql }}) / 50 + 0.317), 0)
{%- endmacro %}
