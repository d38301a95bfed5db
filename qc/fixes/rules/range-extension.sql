-- Extend a range to take in its points
-- The point stands beside the segment, on the side that has its parity, in the half at which its number would fall, and
-- its number is not far past that end. It must not stand by a segment that holds its number and may be misnamed: one that it
-- is nearer to, and that has a like name or carries on where this one ends.
{% set most_feet, most_numbers, like_name = 300, 100, 0.5 %}
WITH beyond AS MATERIALIZED (
    SELECT f.fingerprint, l.number, s.*, l.number > s.high AS is_high
    FROM open_finding AS f JOIN {{ table("link") }} AS l USING (object_id)
    JOIN {{ table("road") }} AS road ON road.object_id = f.other JOIN {{ table("side") }} AS s ON s.object_id = f.other,
    LATERAL (SELECT ST_LineLocatePoint(road.line, l.geom)) AS placed (share),
    LATERAL (SELECT ST_LineInterpolatePoint(road.line, greatest(share - 0.001, 0)), ST_LineInterpolatePoint(road.line, least(share + 0.001, 1))) AS near (a, b)
    WHERE f.check_id = 'address-out-of-range' AND road.length > 0 AND s.low > 0 AND s.range_parity <> 'B' AND {{ address.has_parity("s", "l.number") }}
        AND ST_DWithin(road.geom, l.geom, {{ most_feet|metres }}) AND (ST_Angle(b, a, l.geom) > pi()) = (s.side = 'Left')
        AND l.number BETWEEN s.low - {{ most_numbers }} AND s.high + {{ most_numbers }} AND l.number NOT BETWEEN s.low AND s.high
        AND (s.low = s.high OR (share > 0.5) = ((l.number > s.high) = (s.from_number < s.to_number)))
        AND NOT EXISTS (
            SELECT FROM {{ table("road") }} AS other,
                LATERAL (SELECT * FROM {{ table("side") }} AS its WHERE its.object_id = other.object_id {{ PLANNED_APART }}) AS its
            WHERE ST_DWithin(other.geom, l.geom, ST_Distance(road.geom, l.geom)) AND other.street IS DISTINCT FROM road.street
                AND {{ address.holds("its", "l.number") }}
                AND (share IN (0, 1) AND ST_DWithin(other.geom, ST_LineInterpolatePoint(road.line, share), 1)
                        AND ST_Distance(other.geom, l.geom) < ST_Distance(road.geom, l.geom) - 1
                    OR coalesce(similarity(other.street, road.street) > {{ like_name }}, true)) {{ PLANNED_APART }})
), wanted AS (
    SELECT object_id, side, from_number, to_number, is_high, array_agg(fingerprint) AS cures, min(number) AS least, max(number) AS most
    FROM beyond GROUP BY object_id, side, from_number, to_number, is_high
)
SELECT concat(object_id, side, is_high) AS fix, 'rcl' AS layer, object_id, cures,
    jsonb_build_object({{ fixing.end_field("s", "is_high") }}, (CASE WHEN is_high THEN most ELSE least END)::text) AS new,
    format('%s on the %s side of this segment, toward that end of its range %s-%s.',
        CASE cardinality(cures) WHEN 1 THEN format('Number %s is', most)
            ELSE format('%s points, numbered %s, are', cardinality(cures), concat_ws(' to ', least, nullif(most, least))) END,
        lower(side), from_number, to_number) AS evidence
FROM wanted AS s
