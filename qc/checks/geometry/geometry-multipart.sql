/*
title = "Multipart feature"
severity = "significant"
layers = ["point", "line", "polygon"]
codes = ["003"]
finds = "A road or a point is in several parts. Polygons are flagged only where the standard forbids multipart ones."
matters = "An address is placed by its share of the way along one line. With several parts it lands anywhere."
fix = "Use Explode, then give each part its own range and NGUID."
exception = "None."
*/
{% if layer.spec.geometry == "polygon" and layer.spec.multipart != "forbidden" %}{{ skip("The standard allows multipart polygons.") }}{% endif %}
{% if layer.spec.geometry == "line" and layer.key != "rcl" %}{{ skip("Only roads must be single lines.") }}{% endif %}
SELECT object_id, parts::text AS value, format('%s is in %s parts. Explode it into separate features.', {{ IT }}, parts) AS message
FROM {{ table("shape", layer.key) }} WHERE parts > 1
