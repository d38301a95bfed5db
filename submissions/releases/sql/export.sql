{#- One layer's values for the files. `columns` maps a column's name to the profile and the field that it is for, and
    says whether the value is as the county sent it, filled in by the region, or put into NENA's form. -#}

{% macro sent(key) %}f.attributes ->> {{ key }}{% endmacro %}

{% macro joined(keys, separator=" ") %}nullif(concat_ws({{ separator }}{% for key in keys %}, {{ store.trimmed(key) }}{% endfor %}), ''){% endmacro %}

{% macro domain() -%}
coalesce(county.domain, substring({{ store.trimmed("source_agency") }} FROM '^[\w-]+(?:\.[\w-]+)+$'),
    substring(f.nguid FROM '[:@]([\w-]+(?:\.[\w-]+)+)$'))
{%- endmacro %}

{#- A whole NGUID stays as it is. One that is a local ID alone, or in another form, is completed. -#}
{% macro nguid(profile, layer) -%}
{% set indicator = profile.layers[layer].indicators|first|default(layer, true) %}
{% set local %}coalesce(nullif(split_part(f.nguid, '@', 1), ''), {{ store.trimmed("local_id") }}, md5(f.identity || f.agency_id)){% endset %}
{% set owner %}coalesce(nullif(split_part(f.nguid, '@', 2), ''), {{ domain() }}){% endset %}
{% if profile.nguid_form == "urn" -%}
CASE WHEN f.nguid ILIKE 'urn:%' THEN f.nguid
    ELSE coalesce({{ "urn:emergency:uid:gis:" ~ indicator ~ ":" }} || {{ local }} || ':' || {{ owner }}, nullif(f.nguid, '')) END
{%- else -%}
CASE WHEN strpos(f.nguid, '@') > 0 THEN f.nguid
    ELSE coalesce({{ indicator }} || {{ local }} || '@' || {{ owner }}, nullif(f.nguid, '')) END
{%- endif %}
{%- endmacro %}

{% macro responder(service, column, side) -%}
(SELECT min({{ column|identifier }}) FROM responder_after AS area
 WHERE area.layer = {{ service }} AND ST_Intersects(area.geom, {{ (("probe" ~ side) if side else "f.geom")|sql }}))
{%- endmacro %}

{#- None where a responder serves several PSAPs. The boundary is shrunk by some yards, so that touching one is not serving it. -#}
{% macro uri_of_its_psap() -%}
(SELECT min(uri) FROM responder_after AS area
 WHERE area.layer = 'psap' AND ST_Intersects(area.geom, ST_Buffer(f.geom, -0.0002)) HAVING count(DISTINCT name) = 1)
{%- endmacro %}

{% macro join_county() -%}
LEFT JOIN jsonb_to_recordset({{ counties|json }}) AS county (id bigint, slug text, domain text, code text, psap_uri text)
    ON county.id = f.agency_id
{%- endmacro %}

{% macro essid() %}({{ values.tandem_codes|json }}::jsonb ->> {{ store.tidy("tandem") }}){% endmacro %}

{#- The region's own values come first. What it only completes yields to what the county sent. -#}
{% macro populated(profile, key) -%}
{% set side = key[-2:] if key[-2:] in ("_l", "_r") else "" %}{% set base = key[:-2] if side else key %}
{% set number %}concat_ws(CASE WHEN right({{ store.trimmed("number_prefix") }}, 1) = '-' THEN '' ELSE ' ' END, {{ store.trimmed("number_prefix") }},
    concat({{ store.trimmed("number") }}, CASE WHEN {{ store.trimmed("number_suffix") }} !~* '^[a-z]$' THEN ' ' END, {{ store.trimmed("number_suffix") }})){% endset %}
{% if base == "nguid" %}{{ nguid(profile, layer) }}
{% elif base == "road_nguid" %}coalesce(road.nguid, {{ store.trimmed(key) }})
{% elif base == "local_id" and numbered %}coalesce(assigned.number::text, {{ store.trimmed(key) }})
{% elif base == "additional_code" %}NULL
{% elif base == "provider" %}{{ values.provider }}
{% elif base == "zone_id" %}concat({{ store.trimmed("esn") }}, 'ESZ@', coalesce({{ domain() }}, county.slug))
{% elif base == "essid" %}{{ essid() }}
{% elif base == "esn_guid" %}lpad({{ store.trimmed("esn") }}, 5, '0') || '/' || {{ essid() }}
{% elif base in ("police", "fire", "ems") %}{{ responder(base, "name", side) }}
{% elif base == "psap_name" %}{{ responder("psap", "name", side) }}
{% elif base == "psap_uri" %}coalesce({{ responder("psap", "uri", side) }}, county.psap_uri)
{% elif base in ("fips", "legacy_county_id") %}coalesce(county.code, {{ store.trimmed(key) }})
{% elif base == "full_name" %}{{ joined(profile.full_name_parts or STREET_KEYS) }}
{% elif base == "full_number" %}nullif({{ number }}, '')
{% elif base == "full_address" %}nullif({{ number }}, '') || ' ' || {{ joined(profile.full_name_parts or STREET_KEYS) }}
{% elif base == "abbreviated_name" %}nullif(concat_ws(' '{% for part in STREET_KEYS %},
    {% if part == "pre_type" %}(
        SELECT string_agg(coalesce({{ abbreviations|json }}::jsonb ->> upper(word), word), ' ' ORDER BY place)
        FROM string_to_table({{ store.trimmed(part) }}, ' ') WITH ORDINALITY AS words (word, place))
    {% elif part in ("pre_dir", "post_dir", "post_type") %}coalesce({{ abbreviations|json }}::jsonb ->> {{ store.tidy(part) }}, {{ store.trimmed(part) }})
    {% else %}{{ store.trimmed(part) }}{% endif %}{% endfor %}), '')
{% else %}coalesce({{ store.trimmed(key) }},
    {% if base == "source_agency" %}{{ domain() }}
    {% elif base == "country" %}'US'
    {% elif base == "local_id" %}{{ store.number_in_nguid() }}
    {% elif base == "service_uri" %}county.psap_uri{% if layer != "psap" %}, {{ uri_of_its_psap() }}{% endif %}
    {% elif base == "service_urn" %}{{ profile.layers[layer].service_urn or service_urns.get(layer) }}
    {% else %}NULL{% endif %})
{% endif %}
{%- endmacro %}

{% macro in_nena_form(profile, field) -%}
{% if field.key == "source_agency" %}coalesce({{ domain() }}, {{ store.trimmed(field.key) }})
{% elif field.key == "updated" %}coalesce({{ store.trimmed(field.key) }}, {{ release.effective_on.isoformat() }})
{% elif field.key == "service_urn" %}coalesce({{ service_urns.get(layer) }}, {{ store.trimmed(field.key) }})
{% elif field.key == "road_class" %}coalesce({{ road_classes|json }}::jsonb ->> {{ store.tidy(field.key) }}, {{ store.trimmed(field.key) }})
{% elif field.key in ("county", "county_l", "county_r") %}{% set county = store.trimmed(field.key) -%}
    CASE WHEN {{ county }} ~* '\m(county|parish|borough|area|city|municipality|municipio|region|district)\M' THEN {{ county }}
        WHEN {{ county }} = upper({{ county }}) THEN initcap({{ county }}) || ' County' ELSE {{ county }} || ' County' END
{% elif field.key in STREET_KEYS %}spelled.parts ->> {{ field.key }}
{% elif field.key in ("country_l", "country_r") %}coalesce({{ store.trimmed(field.key) }}, {{ store.trimmed("country") }}, 'US')
{% else %}{{ populated(profile, field.key) }}{% endif %}
{%- endmacro %}

SELECT f.agency_id, {% if changes %}c.change, (
        SELECT {{ nguid(release.profile, layer) }} FROM (SELECT c.old_nguid AS nguid, f.attributes, f.identity, f.agency_id) AS f WHERE f.nguid IS NOT NULL
    )::text AS old_nguid, {% endif %}
    {% for name, (profile, field, how) in columns.items() %}
    {% if how == "sent" %}{{ sent(field.key) }}
    {% elif how == "nena" %}({{ in_nena_form(profile, field) }})::text
    {% elif field.upper and field.format not in ("uri", "urn") %}upper({{ populated(profile, field.key) }})
    {% else %}({{ populated(profile, field.key) }})::text{% endif %} AS {{ name|identifier }},
    {% endfor %}
    ST_AsBinary({% if geometry == "point" %}ST_GeometryN(f.geom, 1){% else %}ST_Multi(f.geom){% endif %}) AS geom
FROM {{ store.features(dataset, layer, store.among("change") if changes else "") }} AS f
{% if changes %}
JOIN change AS c ON (c.version_id, c.object_id) = (f.version_id, f.object_id) AND c.change = ANY({{ changes }})
{% endif %}
{{ join_county() }}
{% if numbered %}
LEFT JOIN releases_assignedid AS assigned ON (assigned.agency_id, assigned.layer, assigned.identity) = (f.agency_id, {{ layer }}, f.identity)
{% endif %}
{% if "populated_road_nguid" in columns %}
LEFT JOIN (
    SELECT f.agency_id, known_as, min({{ nguid(release.profile, "rcl") }}) AS nguid
    FROM {{ store.features(dataset, "rcl") }} AS f {{ join_county() }}, unnest(ARRAY[upper(f.nguid), {{ store.tidy("local_id") }}]) AS known_as
    GROUP BY f.agency_id, known_as
) AS road ON (road.agency_id, road.known_as) = (f.agency_id, {{ store.tidy("road_nguid") }})
{% endif %}
{% if spelled %}LEFT JOIN spelled ON spelled.street = f.legacy_street{% endif %}
{% if geometry == "line" and with_responders %},
LATERAL (SELECT {{ store.beside("f.geom", "0.5", "'left'") }} AS probe_l, {{ store.beside("f.geom", "0.5", "'right'") }} AS probe_r {{ PLANNED_APART }}) AS probes
{% endif %}
