-- Those of the earlier features that the upload does not have exactly as they were.
CREATE TEMP TABLE gone ON COMMIT DROP AS
SELECT object_id FROM {{ ("previous_" ~ key)|identifier }} AS old
WHERE NOT EXISTS (SELECT FROM {{ ("content_" ~ key)|identifier }} AS new WHERE new.hash = old.hash);
CREATE UNLOGGED TABLE {{ ("replaced_" ~ key)|identifier }} AS
SELECT identity, nguid AS written, label, digest, attributes ->> 'updated' AS updated, attributes ->> 'local_id' AS local_id, geom
FROM (SELECT feature.* FROM ({{ stored.sql|sql }}) AS feature JOIN gone USING (object_id) WHERE EXISTS (TABLE gone) {{ PLANNED_APART }}) AS feature;
