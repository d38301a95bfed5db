/*
title = "Street forks"
severity = "other"
layers = ["rcl"]
yields_to = ["geometry-duplicate"]
finds = "Three or more addressed segments of one street meet. A street that parts into two carriageways, each one-way or with one side's numbers, is fine."
matters = "A responder at the fork cannot tell which branch has the address."
fix = "Check the name of each branch. A spur often has its own name, or should have no range."
exception = "A street that really branches, or ends in a loop."
*/
WITH fork AS (
    SELECT node, n.street FROM {{ table("street_node") }} AS n JOIN {{ table("road") }} AS road USING (object_id)
    WHERE ends > 2 GROUP BY node, n.street
    HAVING count(DISTINCT object_id) > 2 AND count(*) FILTER (WHERE one_way IN ('FT', 'TF') OR sides = 1) < 2
        AND {{ dates.all_together("n.period") }}
)
SELECT DISTINCT ON (object_id, node) object_id, geom AS place, {{ spatial.spot("geom") }} AS detail, {{ hits.others("members", "object_id") }} AS others,
    format('%s addressed segments of %s meet here. A street usually does not fork, so check that each branch has the right name and range.', ends, {{ IT }}) AS message
FROM {{ table("street_node") }} JOIN fork USING (node, street)
