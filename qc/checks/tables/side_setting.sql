-- The settings along each road side, and whether most of the side lies outside the provisioning boundary.
CREATE UNLOGGED TABLE {{ this }} AS
WITH probe AS MATERIALIZED (
    SELECT object_id, side, setting, outside FROM {{ table("side_probe") }}
    JOIN {{ table("setting", "rcl") }} USING (id) JOIN {{ table("surrounding", "rcl") }} USING (setting)
)
SELECT object_id, unnest(ARRAY['Left', 'Right']) AS side, ARRAY[setting] AS settings, outside FROM probe WHERE side IS NULL
UNION ALL
SELECT object_id, side, array_agg(DISTINCT setting), count(*) FILTER (WHERE outside) > 1
FROM probe WHERE side IS NOT NULL GROUP BY object_id, side;
