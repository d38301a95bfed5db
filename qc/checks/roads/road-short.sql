/*
title = "Very short segment"
severity = "other"
layers = ["rcl"]
codes = ["202"]
finds = "A segment is under 12 ft long."
matters = "It is usually left over from an edit, and may hold a range that belongs to its neighbour."
fix = "Merge it into the adjoining segment, or delete it and snap the ends."
exception = "A piece between two junctions or boundaries that really are that close."
*/
SELECT object_id, geom AS shape, format('%s is only %s long. Merge it into its neighbour.', {{ IT }}, feet(length)) AS message
FROM {{ table("road") }} WHERE length < {{ tolerance.short_road_ft|metres }}
