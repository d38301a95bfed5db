-- Each feature's NGUID in the form in which NGUIDs are compared.
CREATE UNLOGGED TABLE {{ this }} AS SELECT object_id, left(tidy(r.nguid), 300) AS key FROM {{ table("raw", layer.key) }} AS r;
ANALYZE {{ this }};
