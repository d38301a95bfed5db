-- The sets of street and place values that the roads or the points share, as they were sent, each with its features.
-- Two sets may be equal.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT * FROM {{ fixed("shared_" ~ layer.key) }} JOIN (
    SELECT shared_id, array_agg(object_id) AS members, min(object_id) AS first FROM {{ table("raw", layer.key) }} GROUP BY shared_id
) AS features USING (shared_id);
