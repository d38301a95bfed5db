-- A layer's features beside their earlier versions, where they differ. `old_nguid` is the local ID where
-- that is what a feature is known by.
{% if layer.key not in request.previous %}{{ skip("There is no earlier data to compare with.") }}{% endif %}
{{ need(layer.key, layer.id_key) }}
CREATE UNLOGGED TABLE {{ this }} AS
WITH present AS MATERIALIZED ( -- Or the digest would be worked out for every feature, before the join.
    SELECT r.object_id, tidy({{ layer.col(layer.id_key) }}) AS nguid, {{ naming.digest(layer) }} AS digest, {{ layer.col("updated") }} AS updated,
        coalesce(i.identity, {{ naming.natural_key(layer) }}) COLLATE "C" AS identity,
        {% if layer.drawn %}s.geom{% else %}NULL::geometry AS geom{% endif %}
    FROM {{ table("raw", layer.key) }} AS r JOIN (
        SELECT object_id FROM {{ table("content", layer.key) }} AS new
        WHERE NOT EXISTS (SELECT FROM {{ table("previous", layer.key) }} AS old WHERE old.hash = new.hash)
    ) AS changed USING (object_id) LEFT JOIN {{ table("identity", layer.key) }} AS i USING (object_id)
    {% if layer.drawn %}JOIN {{ table("shape", layer.key) }} AS s USING (object_id){% endif %}
), earlier AS (
    {% set written = ("local_id" if layer.id_key == "local_id" else "written")|identifier %}
    SELECT identity COLLATE "C", tidy({{ written }}) AS nguid, {{ written }} AS written, digest, updated, geom
    FROM {{ table("replaced", layer.key) }} WHERE tidy({{ written }}) IS NOT NULL
), paired AS (
    SELECT p.object_id, p.nguid <> e.nguid AS has_new_id, p.digest, p.updated, p.geom,
        e.written AS old_nguid, e.digest AS old_digest, e.updated AS old_updated, e.geom AS old_geom
    FROM present AS p JOIN earlier AS e USING (identity)
    WHERE p.nguid IS NOT NULL AND strpos(identity, '#') = 0 -- An NGUID that is used twice points to no one feature.
)
SELECT object_id, has_new_id, digest, updated, geom, old_nguid, old_digest, old_updated,
    {% if layer.drawn %}projected(old_geom, (SELECT srid FROM projection), 1e9){% else %}old_geom{% endif %} AS old_geom
FROM paired
WHERE has_new_id OR digest IS DISTINCT FROM old_digest OR ST_Transform(geom, 4326) IS DISTINCT FROM old_geom;
