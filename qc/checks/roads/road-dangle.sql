/*
title = "Loose end near a road"
severity = "significant"
layers = ["rcl"]
codes = ["200", "203"]
finds = "A segment's loose end is within 15 ft of another road, short of it or past it. A plain dead end, or an end on the provisioning boundary, is fine."
matters = "Dispatch takes the two roads as unconnected, and routes vehicles the long way round."
fix = "Use Extend or Trim, or snap the end onto the other road, and split that road there."
exception = "A real dead end beside another road, behind a barrier or a kerb."
*/
SELECT l.object_id, ARRAY[l.miss] AS others, l.at_start::text AS detail, l.geom AS place, ST_MakeLine(l.geom, l.closest) AS shape,
    CASE WHEN past THEN 'overshoot' ELSE 'undershoot' END AS reason,
    format(CASE WHEN past THEN '%s runs %s past %s. Trim it to the junction.' ELSE '%s stops %s short of %s. Snap it to that road.' END,
        {{ IT }}, feet(l.distance), {{ OTHER }}) AS message
FROM {{ table("loose_end") }} AS l, LATERAL (
    SELECT EXISTS (SELECT FROM {{ table("contact") }} AS c WHERE (c.object_id, c.other) = (l.object_id, l.miss)
                   AND ST_DWithin(c.geom, l.geom, {{ 3 * tolerance.dangle_ft|metres }}))) AS crossed (past)
WHERE l.distance > {{ SAME_PLACE }} AND NOT l.at_border
