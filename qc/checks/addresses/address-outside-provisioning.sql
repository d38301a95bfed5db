/*
title = "Address outside the provisioning boundary"
severity = "critical"
layers = ["ssap"]
finds = "A point lies outside the provisioning boundary."
matters = "The routing system takes that ground's addresses from the neighbor, and drops this one."
fix = "Move the point onto its building. If the building is really outside, hand the address to the neighbor and delete it."
exception = "An address that the county keeps by a written agreement, until the provisioning boundary is changed."
*/
{{ need("provisioning", "geometry") }}
SELECT p.id AS object_id, s.geom AS place, ST_MakeLine(s.geom, line.closest) AS shape,
    format('%s lies %s outside the provisioning boundary. Move it inside, or give it to the neighboring county.', {{ IT }},
        feet(ST_Distance(s.geom, line.closest))) AS message
FROM {{ table("setting", "ssap") }} AS p JOIN {{ table("surrounding", "ssap") }} USING (setting)
JOIN {{ table("shape", "ssap") }} AS s ON s.object_id = p.id, LATERAL (
    SELECT ST_ClosestPoint(e.geom, s.geom) AS closest FROM {{ table("border") }} AS e ORDER BY e.geom <-> s.geom LIMIT 1
) AS line
WHERE outside
