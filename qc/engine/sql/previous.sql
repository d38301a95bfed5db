-- The features of a layer's earlier version.
CREATE UNLOGGED TABLE {{ ("previous_" ~ key)|identifier }} AS
SELECT object_id, hash FROM ({{ stored.brief|sql }}) AS feature WHERE NOT removed AND NOT placeholder;
