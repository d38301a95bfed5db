/*
title = "Road side disagrees with its polygon"
severity = "significant"
layers = ["rcl"]
yields_to = ["value-required", "value-domain", "value-format"]
finds = "A side's ESN, municipality or county is not that of the polygon on that side of the road."
matters = "Landline calls are routed by the side's ESN and others by the polygon, so one house gets two sets of responders."
fix = "Correct the side's value. Left and right are as seen from the FROM node. If the polygon is wrong, move its boundary."
exception = "Houses that are served from the other side of the line by agreement."
*/
{{ need("rcl", "esn_l|municipality_l|county_l") }}
SELECT object_id, field, value, key AS reason, expected AS suggestion, expected AS basis,
    CASE WHEN sure THEN jsonb_build_object(field, expected) END AS fix,
    format('%s of %s is %s, but its %s side lies in %s. Correct the value or the boundary.', field, {{ IT }}, quoted(value),
        lower(side), quoted(expected)) AS message
FROM {{ table("misfit", "rcl") }}
