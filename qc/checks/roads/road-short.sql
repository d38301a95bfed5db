/*
title = "Very short segment"
severity = "other"
layers = ["rcl"]
codes = ["202"]
finds = "A segment is under 12 ft long. One that joins two junctions, as across a median, is fine."
matters = "It is usually left over from an edit, and may hold a range that belongs to its neighbor."
fix = "Merge it into the adjoining segment, or delete it and snap the ends."
exception = "A piece between two boundaries that really are that close."
*/
SELECT object_id, geom AS shape, format('%s is only %s ft long. Merge it into the next segment.', {{ IT }},
    trunc((length / 0.3048)::numeric, 1)) AS message
FROM {{ table("road") }} AS road WHERE length < {{ tolerance.short_road_ft|metres }}
    AND (SELECT min(degree) < 3 OR min(node) = max(node) FROM {{ table("road_end") }} AS tip WHERE tip.object_id = road.object_id)
