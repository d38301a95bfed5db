{#- What a feature is called and known by, as `naming.NAME`. These read a layer's loaded table as `r`. `schema` is for
    SQL that will run outside the run's own connections. -#}

{% macro own(name, schema) %}{% if schema %}{{ schema|identifier }}.{% endif %}{{ name|identifier }}{% endmacro %}

{#- A feature's names. Fingerprints and exceptions are stored, and rest on the names `as_sent`, in which a typed null
    is a word like any other. That form must never change. -#}

{% macro tidy(value, schema="", as_sent=false) %}{{ own("tidy_as_sent" if as_sent else "tidy", schema) }}({{ value }}){% endmacro %}

{% macro joined(layer, keys, schema="", as_sent=false) -%}
{{ tidy("concat_ws(' ', "|sql + layer.cols(keys) + ")"|sql, schema, as_sent) }}
{%- endmacro %}

{% macro filled(layer, key, as_sent=false) -%}
coalesce(upper(btrim({{ layer.col(key) }}, E' \t\r\n\u00a0') COLLATE "C") NOT IN (''{% if not as_sent %}, '<NULL>'{% endif %}), false)
{%- endmacro %}

{#- Some fields' values as one text, to be hashed. -#}
{% macro as_one_text(layer, keys) %}ARRAY[{{ layer.cols(keys) }}]::text[]::text{% endmacro %}

{#- A grouped layer has its streets' names ready: see qc/engine/sql/admit.sql. -#}
{% macro street(layer, schema="", as_sent=false) -%}
{% if layer.is_grouped and not as_sent %}r.whole_street{% else %}{{ street_of_parts(layer, schema, as_sent) }}{% endif %}
{%- endmacro %}

{% macro legacy_street(layer, schema="", as_sent=false) -%}
{% if layer.is_grouped and not as_sent %}r.whole_legacy_street{% else %}{{ legacy_street_of_parts(layer, schema, as_sent) }}{% endif %}
{%- endmacro %}

{#- The NENA parts, or the legacy ones where those are all there is. CAPCOG's version 1 has a few of each. -#}
{% macro street_of_parts(layer, schema="", as_sent=false) -%}
{% if layer.key in ("ali", "msag") %}{{ joined(layer, ["street"], schema, as_sent) }}
{% elif layer.key in ("rcl", "ssap", "alias") -%}
CASE WHEN {{ filled(layer, "name", as_sent) }} THEN {{ joined(layer, STREET_KEYS, schema, as_sent) }}
    WHEN {{ filled(layer, "legacy_name", as_sent) }} THEN {{ joined(layer, LEGACY_KEYS if layer.has("name") else
        ("pre_mod", "legacy_pre_dir", "pre_type", "legacy_name", "legacy_type", "legacy_post_dir", "post_mod"), schema, as_sent) }} END
{%- else %}NULL::text{% endif %}
{%- endmacro %}

{#- The legacy parts, or the NENA ones abbreviated where there are none. -#}
{% macro legacy_street_of_parts(layer, schema="", as_sent=false) -%}
{% if layer.key in ("rcl", "ssap", "alias") -%}
{% set abbreviated %}concat_ws(' '
    {%- for key in STREET_KEYS if layer.has(key) %},
        {% if key in ("pre_dir", "post_type", "post_dir") %}{{ own("abbreviated", schema) }}({{ layer.col(key) }})
        {%- else %}{{ layer.col(key) }}{% endif %}
    {%- endfor %}, ''){% endset -%}
CASE WHEN {{ filled(layer, "legacy_name", as_sent) }} THEN {{ joined(layer, LEGACY_KEYS, schema, as_sent) }}
    WHEN {{ filled(layer, "name", as_sent) }} THEN {{ tidy(abbreviated, schema, as_sent) }} END
{%- else %}{{ street_of_parts(layer, schema, as_sent) }}{% endif %}
{%- endmacro %}

{% macro area_name(layer) -%}
{% if layer.key == "esz" %}'ESN ' || nullif(btrim({{ layer.col("esn") }}), '')
{% elif layer.key == "municipal" %}{{ layer.col("municipality") }}
{% elif layer.key == "county" %}{{ layer.col("county") }}
{% else %}coalesce({{ layer.col("display_name") }}, {{ layer.col("name") }}){% endif %}
{%- endmacro %}

{#- What a person calls the feature. It is never empty, and never holds a telephone number. -#}
{% macro label(layer, schema="", as_sent=false) -%}
{% set trimmed = own("spaced" if as_sent else "trimmed", schema) -%}
left(coalesce(
{%- if layer.key == "rcl" %}{{ legacy_street(layer, schema, as_sent) }}, 'a road with no name'
{%- elif layer.key in ("ssap", "ali") %}
    {% set parts %}concat_ws(' ', {{ layer.cols(["number_prefix", "number", "number_suffix"]) }},
        {{ legacy_street(layer, schema, as_sent) }}, {{ layer.cols(["building", "floor", "unit", "room"]) }}){% endset %}
    {{ tidy(parts, schema, as_sent) }},
    {{ trimmed }}({{ layer.col("landmark") }}), {{ "a point with no address" if layer.key == "ssap" else "no address" }}
{%- elif layer.key == "msag" %}
    {% set parts %}concat_ws(' ', {{ layer.col("low") }} || '-' || {{ layer.col("high") }}, {{ layer.col("street") }}){% endset %}
    {{ tidy(parts, schema, as_sent) }}, 'no street'
{%- else %}{{ legacy_street(layer, schema, as_sent) }}, {{ trimmed }}({{ area_name(layer) }}),
    {% if not as_sent and layer.key in ("state", "unincorporated", "neighborhood") %}{{ trimmed }}({{ layer.col(layer.key) }}),{% endif %}
    {{ "a feature of " ~ layer.spec.label }}
{%- endif %}), 200)
{%- endmacro %}

{% macro nguid(layer, schema="") -%}
coalesce(left({{ own("trimmed", schema) }}({{ layer.col("nguid") }}), 300), '')
{%- endmacro %}

{#- What identifies a feature from one upload to the next, if no other feature has it too. -#}
{% macro natural_key(layer, schema="") -%}
{% if layer.key == "ali" -%}
{% set key %}(SELECT key FROM {{ own("secret", schema) }}){% endset %}
{#- A number that Excel has spoiled is the same on hundreds of records, so it identifies none. #}
{% set digits %}CASE WHEN {{ layer.col("tn") }} <> '' AND ltrim({{ layer.col("tn") }}, '0123456789') = '' THEN {{ layer.col("tn") }} END{% endset %}
left(encode(sha256({{ key }} || sha256({{ key }} || convert_to({{ digits }}, 'UTF8'))), 'hex'), 32)
{%- elif layer.key == "esz" %}
left('ESN ' || coalesce({{ own("whole", schema) }}({{ layer.col("esn") }})::text, {{ tidy(layer.col("esn"), schema, true) }}), 300)
{%- elif layer.spec.geometry == "polygon" and layer.id_key == "nguid" %}
left(coalesce({{ tidy(layer.col("nguid"), schema, true) }}, {{ tidy(area_name(layer), schema, true) }}), 300)
{%- else %}left({{ tidy(layer.col(layer.id_key), schema, true) }}, 300){% endif %}
{%- endmacro %}

{#- The features that an exception code removes, each with an identity that no other has. -#}
{% macro removed(layer, fixed, schema="") -%}
(SELECT r.*, concat_ws('#', {{ natural_key(layer, schema) }}, 'removed',
    row_number() OVER (PARTITION BY {{ natural_key(layer, schema) }} ORDER BY r.object_id)) AS removed_identity
 FROM {{ fixed("removed_" ~ layer.key) }} AS r)
{%- endmacro %}

{#- A road's tidied NGUID or local ID without what a release adds to complete it, so that either names the road. -#}
{% macro road_reference(id) -%}
regexp_replace({{ id|sql }}, '^URN:EMERGENCY:UID:GIS:RCL:(.+):[^:]+$|^(?:RCL)?(.+)@[^@]+$|^RCL(.+)$', '\1\2\3')
{%- endmacro %}

{#- What tells one PSAP from another. -#}
{% macro psap_name(value) %}coalesce({{ text.tidy(value("display_name")) }}, {{ text.tidy(value("agency_id")) }}, ''){% endmacro %}

{#- A hash of the attributes, apart from the NGUID and dates. An absent field counts as a null one. -#}
{% macro digest(layer) -%}
md5(array_to_string(ARRAY[''
{%- for key in layer.fields|sort if key not in ("nguid", "updated", "effective", "expires", "tn") %},
    {{ key ~ "=" }} || nullif({{ layer.col(key) }}, '')
{%- endfor %}], '|'))::uuid
{%- endmacro %}

{% macro codes(layer) %}{{ address.exception_codes(layer.col) }}{% endmacro %}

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
