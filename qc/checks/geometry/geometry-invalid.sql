/*
title = "Invalid geometry"
severity = "critical"
layers = ["point", "line", "polygon"]
finds = """A shape is not valid by the OGC's rules, such as a ring that crosses itself, or its coordinates are nowhere on the map.
The finding is placed at the fault. Other checks use a repaired copy."""
matters = "The routing system cannot tell what is inside the shape, and rejects it."
fix = "Run Repair Geometry with the OGC validation method, then look at the result near the finding."
exception = "None."
*/
SELECT object_id, fault_at AS place, coalesce(lower(replace(fault, ' ', '-')), 'coordinates') AS reason,
    CASE WHEN fault IS NULL THEN format('The coordinates of %s are nowhere near the rest of the layer. Move it into place.', {{ IT }})
        ELSE format('The shape of %s is not valid (%s). Run Repair Geometry on it.', {{ IT }}, lower(fault)) END AS message
FROM {{ table("shape", layer.key) }} WHERE NOT empty AND (fault IS NOT NULL OR geom IS NULL)
