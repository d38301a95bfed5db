/*
title = "One-way roads conflict"
severity = "other"
layers = ["rcl"]
codes = ["107"]
finds = "One-way segments meet so that a node has no way in, or no way out."
matters = "Dispatch cannot route a vehicle through the node, and sends it the long way round."
fix = "Symbolise the one-way field with arrows, and change FT to TF, or the reverse, on the segment that points the wrong way."
exception = "Roads that lead into a car park or a tunnel that is not mapped."
*/
{{ need("rcl", "one_way") }}
WITH node AS (
    SELECT node, array_agg(object_id ORDER BY object_id) AS members, min(tip.geom::text)::geometry AS geom,
        bool_and(at_start = (one_way = 'FT')) AS all_leave
    FROM {{ table("road_end") }} AS tip JOIN {{ table("road") }} USING (object_id)
    WHERE shared AND one_way IN ('FT', 'TF') GROUP BY node
    HAVING count(*) = min(degree) AND count(DISTINCT at_start = (one_way = 'FT')) = 1 AND {{ dates.all_together("period") }}
)
SELECT object_id, {{ layer.name("one_way") }} AS field, CASE WHEN all_leave THEN 'no-way-in' ELSE 'no-way-out' END AS reason,
    all_leave::text AS detail, geom AS place, {{ hits.others("members", "object_id") }} AS others,
    format('%s and every road that it meets here are one-way %s this junction, so there is no way %s. Correct the one-way direction of one of these roads.', {{ IT }},
        CASE WHEN all_leave THEN 'out of' ELSE 'into' END, CASE WHEN all_leave THEN 'in' ELSE 'out' END) AS message
FROM node, unnest(members) AS object_id
-- A way in or out may lie in the neighbor's data, or along a road that is not split here.
WHERE NOT EXISTS (SELECT FROM {{ table("road") }} AS through
                  WHERE ST_DWithin(through.geom, node.geom, {{ SAME_PLACE }}) AND through.object_id <> ALL(members))
    {% if drawn("provisioning") %}
    AND NOT EXISTS (SELECT FROM {{ table("edge") }} AS e
                    WHERE e.layer = 'provisioning' AND ST_DWithin(e.geom, node.geom, {{ tolerance.follow_ft|metres }}))
    {% endif %}
