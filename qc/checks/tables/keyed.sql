-- Each feature's NGUID in the form in which NGUIDs are compared.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT object_id, nguid, left(CASE WHEN is_plain(nguid) THEN upper(nguid COLLATE "C") ELSE tidy(nguid) END, 300) AS key
FROM {{ table("raw", layer.key) }};
ANALYZE {{ this }} (object_id, key);
