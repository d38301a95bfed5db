-- The points whose street no road has. `road` is one with a like name that runs near the point and holds its number.
-- Without that there is no telling: a missing road may be the fault. `closeness` is as in near_name.sql.
CREATE UNLOGGED TABLE {{ this }} AS
WITH lost AS MATERIALIZED (
    SELECT p.object_id, p.number, p.geom, s.sent, s.sent_key, s.legacy
    FROM {{ table("street_of") }} AS s JOIN {{ table("point") }} AS p USING (naming)
    WHERE s.street IS NULL AND NOT {{ dates.expired("p.period") }}
), guess AS (
    SELECT DISTINCT ON (lost.object_id) lost.object_id, near.object_id AS road, n.likely, n.closeness, near.distance
    FROM lost JOIN {{ table("near_name", "ssap") }} AS n ON n.name = lost.sent_key AND n.choice <= 8, LATERAL (
        SELECT object_id, ST_Distance(road.geom, lost.geom) AS distance FROM {{ table("road") }} AS road
        WHERE road.street = n.likely AND ST_DWithin(road.geom, lost.geom, 400) AND (n.closeness = 1 OR EXISTS (
            SELECT FROM {{ table("side") }} AS s WHERE s.object_id = road.object_id AND {{ address.holds("s", "lost.number") }} {{ PLANNED_APART }}))
        ORDER BY distance, road.object_id LIMIT 1
    ) AS near
    ORDER BY lost.object_id, n.choice
)
SELECT * FROM lost LEFT JOIN guess USING (object_id);
