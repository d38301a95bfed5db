/*
title = "No geometry"
severity = "critical"
layers = ["point", "line", "polygon"]
finds = "A row has no shape."
matters = "A call from this address has no location, and cannot be routed by it."
fix = "Select the row and draw its shape with Replace Geometry, or delete the row. Check Geometry lists them all."
exception = "None."
*/
SELECT object_id, format('%s has no geometry. Draw it, or delete the row.', {{ IT }}) AS message
FROM {{ table("shape", layer.key) }} WHERE empty
