/*
title = "Gap between boundaries"
severity = "critical"
layers = ["polygon"]
finds = """A part of the provisioning boundary that no polygon of the layer covers, over the standard's tolerance. Each gap is one finding,
charged to the polygon with the longest shared edge. Municipalities need not cover the county. With no provisioning boundary,
holes in the layer are reported. A polygon that has expired, or soon will, leaves a gap unless another takes its ground."""
matters = "A call from the gap has no PSAP or responder, and falls to a default route."
fix = "Extend the right polygon with Align Edge or Reshape. A topology with the rule Must Not Have Gaps shows them while you edit."
exception = "Ground that another authority serves, such as a military base, until the provisioning boundary leaves it out."
*/
{% if not layer.spec.covers %}{{ skip(layer.spec.label ~ " need not cover the county.") }}{% endif %}
SELECT object_id, {{ hits.piece_columns() }},
    format(CASE WHEN is_dated THEN 'An expiry date leaves a gap of %s at %s in %s. Clear the date, or cover the area with another polygon.'
        ELSE 'There is a gap of %s beside %s in %s. Extend a polygon to close it.' END, {{ spatial.acres("geom") }}, {{ IT }}, {{ layer.spec.label }}) AS message
FROM {{ table("gap", layer.key) }} WHERE over
