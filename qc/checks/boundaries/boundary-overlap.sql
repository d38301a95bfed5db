/*
title = "Boundaries overlap"
severity = "critical"
layers = ["polygon"]
one_row = "pair"
finds = "Two polygons of a layer overlap by more than the standard's tolerance, while both are in force. Each of the two gets a finding for each piece."
matters = "A call from the overlap has two PSAPs or responders, and the routing system picks one by chance."
fix = "Decide whose ground it is, and use Clip (discard) or Align Edge to take it from the other."
exception = "None. Where two agencies both respond, one is still the first."
*/
{% if layer.spec.may_overlap %}{{ skip("Polygons of " ~ layer.spec.label ~ " may overlap.") }}{% endif %}
SELECT object_id, ARRAY[other] AS others, {{ hits.piece_columns() }},
    format('%s overlaps %s by %s. Remove that area from one of the two polygons.', {{ IT }}, {{ OTHER }}, {{ spatial.acres("geom") }}) AS message
FROM {{ table("overlap", layer.key) }} WHERE over
