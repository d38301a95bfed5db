/*
title = "Malformed NGUID"
severity = "significant"
layers = ["layers"]
one_row = "field"
finds = """An NGUID is not in the standard's form, has another layer's indicator, or ends in a domain that is not one of those
listed for the agency. Subdomains count, and with no list the domain is not tested."""
matters = "The NGUID is how a discrepancy report finds its way back to the feature and to the agency that keeps it."
fix = "Rebuild it with Calculate Field from the same local ID, so that the feature keeps its history."
exception = "Data kept for the county by a city under its own domain. Region staff can list that domain for the agency."
*/
{{ need(layer.key, "nguid") }}
{% if profile.nguid_form == "any" %}{{ skip("The standard sets no form for NGUIDs.") }}{% endif %}
{% set urn = profile.nguid_form == "urn" %}
{% set indicators = layer.spec.indicators %}
{% set host = "(?:[a-z0-9][a-z0-9-]*\\.)+[a-z][a-z0-9-]+" %}
{% set domains = request.nguid_domains|map("lower")|list %}
{% set form = "urn:emergency:uid:gis:%s:ID:agency.example"|format(indicators|first|default("LAYER")) if urn else "ID@agency.example" %}
WITH sent AS (
    SELECT object_id, r.nguid AS value, lower(r.nguid COLLATE "C") AS low FROM {{ table("raw", layer.key) }} AS r {{ PLANNED_APART }}
), usual AS (
    -- Nearly all NGUIDs share their head and tail, so the full test is made once for each such pair.
    SELECT object_id, value, {% if urn %}
        CASE WHEN starts_with(low, {{ "urn:emergency:uid:gis:" ~ indicators|first|default("")|lower ~ ":" }})
            AND split_part(low, ':', 6) <> '' AND split_part(low, ':', 7) <> '' AND strpos(low, ' ') = 0 THEN split_part(low, ':', -1) END
        {% else %}CASE WHEN strpos(low, '@') > 1 THEN split_part(low, '@', -1) END{% endif %} AS tail
    FROM sent
), doubtful AS MATERIALIZED (
    SELECT unnest(members) AS object_id FROM (SELECT tail, array_agg(object_id) AS members FROM usual GROUP BY tail) AS alike
    WHERE NOT coalesce(tail ~ {{ "^" ~ host ~ "$" }} AND ({{ not domains }} OR tail = ANY({{ domains }})), false)
), parsed AS (
    SELECT object_id, r.nguid AS value, clean,
        regexp_match(clean, {{ "^urn:emergency:uid:gis:([^: ]+):([^ ]+):(" ~ host ~ ")$" }}, 'i') AS as_urn,
        regexp_match(clean, {{ "^([^@]+)@(" ~ host ~ ")$" }}, 'i') AS as_at
    FROM doubtful JOIN {{ table("raw", layer.key) }} AS r USING (object_id), trimmed(r.nguid) AS clean
    WHERE clean IS NOT NULL {% if profile.nguid_local_allowed %}AND clean ~* '@|^urn:'{% endif %} {{ PLANNED_APART }}
), judged AS (
    SELECT object_id, value, agency,
        CASE WHEN {% if urn %}as_urn{% else %}as_at{% endif %} IS NULL THEN 'form'
            WHEN {{ urn and indicators|length > 0 }} AND lower(as_urn[1]) <> ALL({{ indicators|map("lower")|list }}) THEN 'indicator'
            WHEN {{ domains|length > 0 }} AND NOT EXISTS (
                SELECT FROM unnest({{ domains }}) AS listed WHERE right('.' || lower(agency), length(listed) + 1) = '.' || listed
            ) THEN 'domain' END AS reason,
        {% if urn %}'urn:emergency:uid:gis:' || {{ indicators|first|default(none) }} || ':' || local_id || ':' || agency
        {% else %}local_id || '@' || agency{% endif %} AS better
    FROM parsed, coalesce(as_urn[2], as_at[1], substring(clean FROM '^[^:@ ]+$')) AS local_id,
        coalesce(as_urn[3], as_at[2], {{ domains[0] if domains|length == 1 else none }}) AS agency
)
SELECT object_id, {{ layer.name("nguid") }} AS field, value, reason,
    CASE WHEN reason <> 'domain' THEN better END AS suggestion,
    CASE reason
        WHEN 'domain' THEN format('The NGUID of %s ends in %s, which is not listed for the agency. Use %s.', {{ IT }}, agency, {{ domains|join(" or ") }})
        WHEN 'indicator' THEN format('The NGUID of %s has the layer code of a different layer. Use %s.', {{ IT }}, {{ indicators|first|default("") }})
        ELSE format('The NGUID of %s is %s. Write it in the form %s.', {{ IT }}, quoted(value), {{ form }}) END AS message
FROM judged WHERE reason IS NOT NULL
