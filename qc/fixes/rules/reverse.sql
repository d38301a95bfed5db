-- Reverse a line that is drawn backward
-- Its numbers are then both at the wrong end and on the wrong side. Its own points show that, or with none its neighbors do.
-- Traffic keeps its direction on the ground. So does each side's zone and community, unless the polygons doubt them.
{% set roads = layers.rcl %}{% set link = table_if_any("link") %}
{% set places = SHARED_KEYS|sort %}
WITH backward AS (
    SELECT object_id, ARRAY[]::bigint[] AS members,
        'The numbers run in the opposite direction to those on the next segments, and odd and even are on the opposite sides too.' AS evidence
    FROM {{ table("adjoining") }} {% if link %}WHERE object_id NOT IN (SELECT road FROM {{ link }} WHERE road IS NOT NULL){% endif %}
    GROUP BY object_id HAVING bool_and(coalesce(NOT in_order AND other_in_order AND NOT parity_continues, false))
    {% if link %}
    UNION ALL
    SELECT road, members, format('All %s points on this segment are on the wrong side, and their numbers run in the opposite direction to its range.', points)
    FROM {{ fixing.crossed() }} AS crossed WHERE agreement < -0.5
    {% endif %}
)
SELECT object_id AS fix, 'rcl' AS layer, object_id, 'reverse' AS operation, road.geom AS shown, 'drawn backward' AS was, 'reversed' AS becomes,
    {% if roads.has("one_way") %}CASE WHEN road.one_way IN ('FT', 'TF') THEN jsonb_build_object({{ roads.name("one_way") }}, reverse(road.one_way)) ELSE '{}' END ||{% endif %}
    CASE WHEN object_id IN (SELECT object_id FROM open_finding WHERE check_id = 'road-boundary-attribute')
        THEN '{}' ELSE {{ fixing.swapped(places) }} END AS new,
    ARRAY(SELECT fingerprint FROM open_finding AS o WHERE o.check_id = 'address-wrong-side' AND o.object_id = ANY(members))
        || {{ fixing.findings("rcl", "backward.object_id", ["road-direction"]) }} AS cures,
    evidence
FROM backward JOIN {{ table("road") }} AS road USING (object_id) JOIN {{ table("raw", "rcl") }} AS r USING (object_id)
