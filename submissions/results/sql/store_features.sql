-- Copies one layer out of the run's schema.
INSERT INTO results_feature (
    version_id, object_id, identity, nguid, label, street, legacy_street, number, attributes, digest, geom,
    removed, placeholder
)
SELECT
    %(version)s, object_id, identity, coalesce(nguid, ''), coalesce(label, ''), coalesce(street, ''),
    coalesce(legacy_street, ''), number, attributes, digest, geom, removed, placeholder
FROM ({features}) AS f
