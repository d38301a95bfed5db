-- Points that stand at the wrong block of their street, or on the wrong side of it, with their fishbones.
{% set farther, far = tolerance.wrong_block_ft|metres, tolerance.far_from_road_ft|metres %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH judged AS (
    SELECT l.*, CASE WHEN l.distance BETWEEN {{ farther }} AND {{ far }} THEN (
        SELECT nearer.object_id FROM {{ table("road") }} AS nearer
        WHERE nearer.street = s.street AND nearer.object_id <> l.road AND ST_DWithin(nearer.geom, l.geom,
            least(l.distance - {{ farther }}, l.distance / {{ tolerance.wrong_block_ratio }}))
        ORDER BY ST_Distance(nearer.geom, l.geom), nearer.object_id LIMIT 1) END AS nearer
    FROM {{ table("link") }} AS l JOIN {{ table("street_of") }} AS s USING (naming)
    WHERE l.across OR l.distance >= {{ farther }} {{ PLANNED_APART }}
)
SELECT j.object_id, j.number, j.road, j.side, j.nearer, j.distance, j.geom,
    CASE WHEN j.distance > {{ far }} THEN 'far' WHEN j.nearer IS NOT NULL THEN 'block' ELSE 'side' END AS reason,
    ST_MakeLine(j.geom, ST_LineInterpolatePoint(road.line, j.due)) AS fishbone
FROM judged AS j JOIN {{ table("road") }} AS road ON road.object_id = j.road
WHERE j.distance > {{ far }} OR j.nearer IS NOT NULL
    -- On the line, or past its end as around a cul-de-sac, a point has no side.
    OR j.across AND j.distance > {{ tolerance.follow_ft|metres }} AND j.along BETWEEN 0.02 AND j.length - 0.02;
