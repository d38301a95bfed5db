/*
title = "Far fewer MSAG records than expected"
severity = "critical"
layers = ["msag"]
finds = "The MSAG has over 10% fewer records than the accepted one. With none accepted, it has under half as many as there are streets with ranges."
matters = "A part of the MSAG says nothing of the other streets."
fix = "Send the whole MSAG as the region or the telephone company supplied it, with no filter."
exception = "The telephone company has really merged or removed that many records."
*/
{{ need("msag") }}
{% set is_first = "msag" not in request.previous %}
{% if is_first %}{{ need("rcl", "geometry") if drawn("rcl") else skip("There is no earlier MSAG, and there are no roads to compare with.") }}{% endif %}
SELECT NULL AS object_id, present::text AS value, expected::text AS basis,
    format('The MSAG has %s record%s, but %s. Send the whole MSAG.', {{ gate.figure("present") }}, CASE WHEN present <> 1 THEN 's' END,
        format({{ "the roads have %s streets with ranges" if is_first else "the accepted MSAG has %s" }}, {{ gate.figure("expected") }})) AS message
FROM (SELECT count(*) AS present FROM {{ table("raw", "msag") }}) AS sent, (
    {% if is_first %}
    SELECT count(DISTINCT street) AS expected FROM {{ table("road") }} WHERE object_id IN (SELECT object_id FROM {{ table("side") }} WHERE addressed)
    {% else %}SELECT count(*) AS expected FROM {{ table("previous", "msag") }}{% endif %}
) AS known
WHERE (expected - present) * 100 > expected * {{ 50 if is_first else tolerance.count_drop_percent }} AND expected - present > {{ limits.FEW }}
