-- Extend a range to take in its points
-- The point stands beside the segment, on the side that has its parity, in the half at which its number would fall, and
-- its number is not far past that end.
{% set most_feet, most_numbers = 300, 100 %}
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
), wanted AS (
    SELECT object_id, side, from_number, to_number, is_high, array_agg(fingerprint) AS cures, min(number) AS least, max(number) AS most
    FROM beyond GROUP BY object_id, side, from_number, to_number, is_high
)
SELECT concat(object_id, side, is_high) AS fix, 'rcl' AS layer, object_id, cures,
    jsonb_build_object({{ fixing.end_field("s", "is_high") }}, (CASE WHEN is_high THEN most ELSE least END)::text) AS new,
    format('%s on the %s side of this segment, toward that end of its range %s-%s.',
        CASE cardinality(cures) WHEN 1 THEN format('Number %s stands', most)
            ELSE format('%s points, numbered %s, stand', cardinality(cures), concat_ws(' to ', least, nullif(most, least))) END,
        lower(side), from_number, to_number) AS evidence
FROM wanted AS s
