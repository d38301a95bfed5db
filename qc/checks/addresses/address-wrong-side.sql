/*
title = "Address on the wrong side"
severity = "other"
layers = ["ssap"]
codes = ["401"]
yields_to = ["address-outside-provisioning"]
finds = "A point stands across the road from the side that holds its number. A point on the line, or past the end of the segment, has no side."
matters = "Responders look on the wrong side, which on a divided or boundary road costs minutes."
fix = "Move the point, or correct its number. If all the points of a segment are flagged, swap the segment's left and right ranges."
exception = "A house that was really given a number of the other side."
*/
SELECT object_id, 'rcl' AS other_layer, ARRAY[road] AS others, geom AS place, fishbone AS shape,
    format('%s is on the wrong side of the road: its number is in the range of the %s side. Move the point, or correct the ranges.', {{ IT }}, lower(side)) AS message
FROM {{ table("misplaced") }} WHERE reason = 'side'
