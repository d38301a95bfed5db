-- For each of an upload's findings: its place, and the key that it shares with those that are one decision with it.
-- A finding that shares with no other has its own ID for a key.
SELECT id,
    coalesce({{ rows.key() }}, id) AS row_key,
    {{ rows.fewest("check_id") }} AS fewest,
    coalesce(ST_X(geom), 'NaN') AS x,
    coalesce(ST_Y(geom), 'NaN') AS y
FROM results_finding AS f
WHERE upload_id = {{ upload }}
ORDER BY id
