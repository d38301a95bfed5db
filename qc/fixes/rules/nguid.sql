-- Give the newer of two features an NGUID of its own
-- The one that was made first, by its OBJECTID, keeps the NGUID and with it the history. Only twins in one layer.
WITH twins AS (
    SELECT layer, array_agg(object_id ORDER BY object_id) AS members, array_agg(fingerprint ORDER BY object_id) AS cures,
        min(value) AS nguid, min(field) AS field, (array_agg(label ORDER BY object_id))[1] AS label
    FROM open_finding WHERE check_id = 'nguid-duplicate' GROUP BY layer, upper(value) HAVING count(*) BETWEEN 2 AND 20
)
SELECT cures[1] AS fix, cures, layer, object_id, jsonb_build_object(field, {{ fixing.fresh_nguid("nguid", "cure::text") }}) AS new,
    format('%s has the lower OBJECTID, so it was probably there first. It keeps the NGUID.', label) AS evidence
FROM twins, unnest(members[2:], cures[2:]) AS newer (object_id, cure)
