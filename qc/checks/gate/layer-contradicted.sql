/*
title = "The ALI or the zones contradict it"
severity = "critical"
layers = ["rcl", "ssap", "police", "fire", "ems"]
runs_last = true
finds = """A layer has no accepted version to be compared with, and other data speaks against it. The points lack over a quarter of the
ALI's addresses that the roads have, or the roads lack as many that the points have. Or over a quarter of the zones name a responder
that is drawn in another layer or another place."""
matters = "A first version becomes the one that every later month is compared with."
fix = "Clear any selection or definition query, and export the whole layer again. Make sure that each layer holds its own service."
exception = "A county that has not yet placed most of its points. Region staff can also accept the layer with a reason."
*/
{{ need(layer.key, "geometry") }}
{% if layer.key in request.previous %}{{ skip("It is compared with the version in use instead.") }}{% endif %}
{% if layer.key in ADDRESSED %}
{% set own, other = ("ali-no-road", "ali-no-address") if layer.key == "rcl" else ("ali-no-address", "ali-no-road") %}
{% if not (is_planned(own ~ " ali") and is_planned(other ~ " ali")) %}{{ skip("No ALI extract was matched to both the roads and the points.") }}{% endif %}
{% set against, whole, what = "ALI records are found only among the " ~ ("address points" if layer.key == "rcl" else "roads"), "ali", "Export the whole layer again" %}
WITH witness AS (
    SELECT FROM hit AS own WHERE check_id = {{ own }} AND reason IN ('street', 'number', 'range')
        AND NOT EXISTS (SELECT FROM hit WHERE check_id = {{ other }} AND object_id = own.object_id)
)
{% else %}
{% if not (drawn("esz") and layers.esz.has(layer.key)) %}{{ skip("No zones name this service's responders.") }}{% endif %}
{% set against, whole, what = "zones name a responder that is drawn in another layer or another place", "esz", "Make sure that each polygon has its own name, in its own service's layer" %}
WITH witness AS (
    SELECT FROM {{ table("area", "esz") }} AS zone, tidy(zone.{{ layer.key|identifier }}) AS named, ST_PointOnSurface(zone.geom) AS middle
    WHERE named IN ({% for key in ("police", "fire", "ems") if drawn(key) %}{% if not loop.first %} UNION {% endif %}
        SELECT tidy(display_name) FROM {{ table("area", key) }}{% endfor %})
        AND named <> ALL(ARRAY(SELECT tidy(display_name) FROM {{ table("area", layer.key) }} AS area WHERE ST_Intersects(area.geom, middle)))
        AND EXISTS (SELECT FROM {{ table("area", layer.key) }} AS area WHERE ST_Intersects(area.geom, middle) {{ PLANNED_APART }})
)
{% endif %}
SELECT NULL AS object_id, against::text AS value,
    format('%s does not fit the other data: %s of %s %s. %s.', {{ layer.spec.label }}, {{ gate.figure("against") }}, {{ gate.figure("total") }},
        {{ against }}, {{ what }}) AS message
FROM (SELECT count(*) AS against FROM witness) AS counted, (SELECT features - placeholders AS total FROM loaded WHERE layer = {{ whole }}) AS sent
WHERE against * 100 > total * {{ limits.UNWITNESSED_PERCENT }} {% if whole == "ali" %}AND against > {{ limits.FEW }}{% endif %}
