-- Keeps the rows of a table of differences, as qc/routing/sql/differences.sql makes it.
INSERT INTO releases_affectedaddress (impact_id, "group", cause, layer, aspect, is_loss, service, before, after, agency_id, kind, subject,
    label, community, nguid, geom)
SELECT {{ impact.pk }}, dense_rank() OVER (ORDER BY cause, why) AS grouped, why, layer, aspect, outcome = 'loss',
    CASE WHEN aspect = 'valid' THEN '' WHEN aspect = 'esz.service_uri' THEN aspect ELSE replace(aspect, '.service_uri', '') END, old, new,
    {{ impact.upload.agency_id if impact.upload else "agency_id"|sql }}, kind, subject, label, community, nguid, place
FROM (
    SELECT d.*, CASE WHEN a.reason = 'expired' THEN 'expired' WHEN a.reason IS NOT NULL THEN 'held'
        WHEN d.layer = 'rcl' THEN 'road' WHEN d.layer <> 'ssap' THEN 'boundary'
        WHEN aspect IN ('point', 'valid') AND outcome = 'loss' THEN 'deleted'
        WHEN aspect = ANY({{ readdressing }}) THEN 'readdressed' ELSE 'moved' END AS why
    FROM {{ table|sql }} AS d LEFT JOIN (
        SELECT agency_id, layer, identity, min(reason) AS reason FROM releases_adjustment
        WHERE release_id = {{ impact.release_id }}::bigint AND reason IN ('held', 'not_yet', 'expired') AND substitute_version_id IS NULL
        GROUP BY agency_id, layer, identity
    ) AS a USING (agency_id, layer, identity)
    WHERE outcome <> 'upkeep'
) AS differing ORDER BY grouped, agency_id, label, kind
