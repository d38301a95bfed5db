/*
title = "Layer unusable"
severity = "critical"
layers = ["layers"]
finds = "The layer has the wrong geometry type, no coordinate system, or coordinates that cannot be in its coordinate system."
matters = "Its features cannot be put on a map, so none of them can locate a caller."
fix = """Run Define Projection with the system that the coordinates are really in, or Project to change it. For a wrong
geometry type, export the right feature class."""
exception = "None."
*/
SELECT NULL AS object_id, {{ layer.found.unusable_reason }} AS reason, {{ layer.found.unusable }} AS message
WHERE {{ layer.present and layer.found.unusable != "" }}
