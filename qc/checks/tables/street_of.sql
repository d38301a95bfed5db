-- The roads' key for each street that points name, or NULL where no road has it. Legacy names are compared where one
-- of the two has no others.
{{ need("ssap", "name|legacy_name") }}{{ need("rcl", "name|legacy_name") }}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT n.naming, n.sent, n.street AS sent_key, n.legacy, n.community, n.municipality, n.postal_code,
    coalesce(named.street, CASE WHEN n.spelled_out THEN short.unspelled ELSE short.street END) AS street
FROM {{ table("naming") }} AS n
LEFT JOIN (SELECT DISTINCT street FROM {{ table("road") }}) AS named USING (street)
LEFT JOIN (
    SELECT legacy, min(street) AS street, min(street) FILTER (WHERE NOT spelled_out) AS unspelled
    FROM {{ table("road") }} GROUP BY legacy
) AS short USING (legacy)
WHERE n.street IS NOT NULL;
