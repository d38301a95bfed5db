/*
title = "Addresses out of order"
severity = "other"
layers = ["ssap"]
yields_to = ["address-outside-provisioning"]
finds = """A point's fishbone, the line to its number's place on the road, crosses another on that side, and the two points stand in the
wrong order along the road. A shared end is no crossing."""
matters = "Responders count house numbers along a street, and pass the house or turn back."
fix = "Check both numbers against the buildings, and swap or move the points."
exception = "Houses that are really numbered out of order, or that stand behind one another."
*/
WITH ordered AS (
    -- Only a point with a lower-numbered one beyond it, or a higher-numbered one before it, can be out of order.
    SELECT object_id, road, side, due, along, geom,
        max(along) OVER (line ROWS UNBOUNDED PRECEDING) - along AS behind,
        along + max(-along) OVER (PARTITION BY road, side ORDER BY due DESC, along DESC ROWS UNBOUNDED PRECEDING) AS ahead
    FROM {{ table("link") }}
    WHERE along IS NOT NULL AND NOT across AND object_id NOT IN (SELECT object_id FROM {{ table("misplaced") }})
        -- Where the segment's own range is in doubt, every fishbone on it would cross.
        AND road NOT IN (SELECT object_id FROM {{ table("adjoining") }} WHERE NOT in_order AND other_in_order)
    WINDOW line AS (PARTITION BY road, side ORDER BY due, along)
), suspect AS MATERIALIZED (
    -- The units of one address share a place and a number, and are taken together.
    SELECT array_agg(o.object_id ORDER BY o.object_id) AS members, o.road, side, due, along, o.geom,
        ST_MakeLine(o.geom, ST_LineInterpolatePoint(road.line, due)) AS fishbone,
        row_number() OVER (PARTITION BY o.road, side ORDER BY due, along) AS n
    FROM ordered AS o JOIN {{ table("road") }} AS road ON road.object_id = o.road
    WHERE greatest(behind, ahead) > {{ tolerance.follow_ft|metres }} GROUP BY o.road, side, due, along, o.geom, road.line
), crossing AS (
    -- Each is compared with its next 24 in number, which bounds the work on a side with thousands.
    SELECT a.members AS a, b.members AS b, a.geom AS a_at, b.geom AS b_at, a.fishbone AS a_bone, b.fishbone AS b_bone
    FROM (SELECT *, generate_series(n + 1, least(n + 24, max(n) OVER (PARTITION BY road, side))) AS partner FROM suspect) AS a
    JOIN suspect AS b ON (b.road, b.side, b.n) = (a.road, a.side, a.partner)
    WHERE a.due < b.due AND a.along - b.along > {{ tolerance.follow_ft|metres }} AND ST_Crosses(a.fishbone, b.fishbone)
)
SELECT DISTINCT ON (object_id) object_id, other[1:1] AS others, at AS place, ST_Collect(a_bone, b_bone) AS shape,
    format('%s and %s are in the wrong order along the road. Check both house numbers.', {{ IT }}, {{ OTHER }}) AS message
FROM crossing, LATERAL (VALUES (a, b, a_at), (b, a, b_at)) AS each (own, other, at), unnest(own) AS object_id
ORDER BY object_id, ST_Distance(a_at, b_at)
