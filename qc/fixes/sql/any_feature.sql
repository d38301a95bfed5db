-- The OBJECTID of one of a layer's features that has a shape.
SELECT object_id FROM {{ table("shape", layer) }} WHERE geom IS NOT NULL LIMIT 1
