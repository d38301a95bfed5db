-- Ends that meet no other end. `miss` is the nearest road within the dangle distance, if there is one.
{% set reach = tolerance.dangle_ft|metres %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT tip.object_id, tip.at_start, tip.geom, miss.object_id AS miss, miss.distance, miss.closest,
    {% if drawn("provisioning") %}
    EXISTS (SELECT FROM {{ table("edge") }} AS e
            WHERE e.layer = 'provisioning' AND ST_DWithin(e.geom, tip.geom, {{ tolerance.follow_ft|metres }}))
    {% else %}false{% endif %} AS at_border
FROM {{ table("road_end") }} AS tip JOIN {{ table("road") }} AS own USING (object_id)
LEFT JOIN LATERAL (
    SELECT other.object_id, ST_Distance(other.geom, tip.geom) AS distance, ST_ClosestPoint(other.geom, tip.geom) AS closest
    FROM {{ table("road") }} AS other
    WHERE other.object_id <> tip.object_id AND ST_DWithin(other.geom, tip.geom, {{ reach }})
        AND {{ dates.together("own.period", "other.period") }}
        -- The end of a stub is near the road that it starts from, and misses nothing.
        AND NOT (own.length < {{ 3 * reach }} AND EXISTS (
            SELECT FROM {{ table("road_end") }} AS root
            WHERE root.object_id = tip.object_id AND root.node <> tip.node
                AND ST_DWithin(other.geom, root.geom, {{ SAME_PLACE }})))
    ORDER BY distance, other.sent, other.object_id LIMIT 1
) AS miss ON true
WHERE tip.degree = 1;
