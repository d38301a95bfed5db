/*
title = "Address at the wrong block"
severity = "other"
layers = ["ssap"]
codes = ["400"]
yields_to = ["address-outside-provisioning"]
finds = """The segment that holds a point's number is 150 ft farther from it, and twice as far, as the nearest segment of its street;
or it is over a mile away."""
matters = "The point and the range send responders to different places."
fix = "Move the point, correct its number, or move the break between the two ranges."
exception = "A house at the end of a long drive that starts on the segment that holds its number."
*/
SELECT object_id, reason, 'rcl' AS other_layer, array_remove(ARRAY[road, nearer], NULL) AS others, geom AS place, fishbone AS shape,
    format('%s is %s from the segment whose range includes its number%s. Move the point, or correct its number or the ranges.', {{ IT }}, feet(distance),
        CASE WHEN nearer IS NOT NULL THEN ', and is beside a different segment' END) AS message
FROM {{ table("misplaced") }} WHERE reason <> 'side'
