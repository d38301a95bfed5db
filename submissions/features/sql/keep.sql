-- Adds to a shelf those of a layer's features that it lacks. The table `kept` then says which body each has.
-- The shelf's row is locked, so that two uploads of one county do not both add the same feature.
SET LOCAL enable_nestloop = off; SET LOCAL jit = off;
SELECT FROM features_shelf WHERE id = {{ shelf }} FOR NO KEY UPDATE;

CREATE {{ "TEMP"|sql if is_temporary else "UNLOGGED"|sql }} TABLE {{ kept }} AS
SELECT object_id, coalesce(body.id, nextval('features_body_id_seq'))::integer AS body_id,
    CASE WHEN body.id IS NULL THEN hash END AS hash, CASE WHEN body.id IS NULL THEN shared_hash END AS shared_hash
FROM ({{ content.hashes|sql }}) AS sent LEFT JOIN (SELECT id, hash FROM features_body WHERE shelf_id = {{ shelf }}) AS body USING (hash)
ORDER BY object_id; -- New bodies are numbered in this order, so that the indexes fill from one end.

CREATE TEMP TABLE wanted AS
SELECT min(object_id) AS object_id, shared_hash FROM {{ kept }} AS sent
WHERE hash IS NOT NULL AND NOT EXISTS (SELECT FROM features_sharedvalues WHERE shelf_id = {{ shelf }} AND hash = sent.shared_hash)
GROUP BY shared_hash;
INSERT INTO features_sharedvalues (shelf_id, hash, street, legacy_street, keys, shared, is_dated)
SELECT {{ shelf }}, shared_hash, street, legacy_street, keys, shared, keys && '{effective,expires}'
FROM ({{ content.parts|sql }}) AS part JOIN wanted USING (object_id) WHERE EXISTS (TABLE wanted);
DROP TABLE wanted;

CREATE TEMP TABLE wanted AS
SELECT object_id, body_id, sent.hash, shared.id AS shared_id
FROM {{ kept }} AS sent JOIN features_sharedvalues AS shared ON shared.shelf_id = {{ shelf }} AND shared.hash = sent.shared_hash;
INSERT INTO features_body (id, shelf_id, shared_id, number, hash, digest, removed, placeholder, identity, nguid, label, own, geom)
SELECT body_id, {{ shelf }}, shared_id, number, hash, digest, removed, placeholder, nullif(identity, upper(nguid COLLATE "C")), nguid, label,
    (CASE WHEN nguid_as_sent <> nguid THEN own || nguid_as_sent ELSE own END)::text, geom
FROM (
    SELECT body_id, shared_id, number, hash, digest, removed, placeholder, identity, nguid, label, own, nguid_as_sent, geom
    FROM ({{ content.parts|sql }}) AS part JOIN wanted USING (object_id) WHERE EXISTS (TABLE wanted) {{ PLANNED_APART }}
) AS new;
DROP TABLE wanted;
