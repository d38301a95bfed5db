/*
title = "The county's addresses are not covered"
severity = "critical"
layers = ["polygon"]
finds = """With no provisioning boundary: a zone, PSAP or service layer misses an address point that another covers, or over 2% of
the county's points or roads, by more than 50 ft. A county's own provisioning boundary is reported when it misses over a tenth of them
that the service layers cover, or most of them."""
matters = "A call from those places has no PSAP or responder."
fix = "Clear the selection, and export the whole layer again. If the roads or points are another county's, remove them."
exception = "Roads or addresses that the county keeps for a neighbor."
*/
{% if not (layer.spec.covers or layer.key == "provisioning") %}{{ skip(layer.spec.label ~ " need not cover the county.") }}{% endif %}
{% if "provisioning" in request.reference %}{{ skip("The region's provisioning boundary says what must be covered.") }}{% endif %}
{{ need(layer.key, "geometry") }}
{% if drawn("provisioning") and not (drawn("rcl") or drawn("ssap")) %}{{ skip("There are no roads or points for it to cover.") }}{% endif %}
{% set uncovered = table("uncovered") %}
WITH share AS (
    SELECT u.layer, kind, count(*) AS missed, min(features) AS features, count(*) FILTER (WHERE elsewhere) AS covered_by_others
    FROM {{ uncovered }} AS u JOIN loaded ON loaded.layer = u.kind GROUP BY u.layer, kind
), short AS (
    {% if drawn("provisioning") %}
    -- Points that alone lie outside are misplaced, so the roads must agree before a boundary is blamed.
    SELECT FROM share WHERE layer = 'provisioning' AND (covered_by_others * 10 > features OR missed * 2 > features)
    HAVING count(*) = {{ [drawn("rcl"), drawn("ssap")]|select|list|length }}
    {% else %}SELECT{% endif %}
)
SELECT NULL AS object_id, sum(missed)::text AS value,
    {{ gate.shown("(SELECT ST_Collect(geom ORDER BY place) FROM "|sql + uncovered + " WHERE layer = own.layer AND place <= 1000)"|sql) }},
    format('The layer %s does not cover %s. Export the whole layer again, with nothing selected.', {{ layer.spec.label }},
        string_agg(format('%s of %s %s', {{ gate.figure("missed") }}, {{ gate.figure("features") }},
            CASE kind WHEN 'ssap' THEN 'address points' ELSE 'roads' END), ' and ' ORDER BY kind DESC)) AS message
FROM share AS own WHERE layer = {{ layer.key }} AND EXISTS (TABLE short)
GROUP BY layer HAVING bool_or(missed * 100 > features * {{ tolerance.harm_percent }} OR kind = 'ssap' AND covered_by_others > 0)
