-- Give a feature that has no NGUID one
-- In the form and with the agency's name that the layer's other NGUIDs have, or else that the agency has listed.
{% set keyed = layers.values()|selectattr("present")|selectattr("key", "in", editable)|selectattr("fields.nguid", "defined")|list or skip("No NGUIDs.") %}
{% set domain = request.nguid_domains|first|default("") %}
{% for each in keyed %}{% if not loop.first %}UNION ALL{% endif %}
{% set listed = "urn:emergency:uid:gis:%s:1:%s"|format(each.spec.indicators|first|default(each.key), domain) if profile.nguid_form == "urn" else "1@" ~ domain %}
SELECT {{ fixing.of_finding() }}, jsonb_build_object(f.field, {{ fixing.fresh_nguid("model", "f.fingerprint::text") }}) AS new,
    format('It has no NGUID. The new one ends in %s.', substring(model FROM '[^:@]+$')) AS evidence
FROM open_finding AS f, coalesce((
    SELECT min(nguid) FROM (SELECT trimmed(nguid) AS nguid FROM {{ table("raw", each.key) }} WHERE nguid ~* '^urn:|@' LIMIT 500) AS few
    GROUP BY regexp_replace(nguid, '[^:@]+(?=[:@][^:@]+$)', '') ORDER BY count(*) DESC, 1 LIMIT 1
), {{ listed if domain else none }}) AS model
WHERE f.layer = {{ each.key }} AND f.check_id = 'value-required' AND f.field = {{ each.name("nguid") }} AND model IS NOT NULL
{% endfor %}
