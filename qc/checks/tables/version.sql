-- A layer's features beside their earlier versions, where they differ. `nguid` is the local ID where
-- that is what a feature is known by.
{% if layer.key not in request.previous %}{{ skip("There is no earlier data to compare with.") }}{% endif %}
{{ need(layer.key, layer.id_key) }}
CREATE UNLOGGED TABLE {{ this }} AS
WITH present AS MATERIALIZED ( -- Or the digest would be worked out for every feature, before the join.
    SELECT r.object_id, tidy({{ layer.col(layer.id_key) }}) AS nguid, {{ naming.digest(layer) }} AS digest, {{ layer.col("updated") }} AS updated,
        {% if layer.drawn %}s.geom{% else %}NULL::geometry AS geom{% endif %}
    FROM {{ table("raw", layer.key) }} AS r JOIN (
        SELECT object_id FROM {{ table("content", layer.key) }} AS new
        WHERE NOT EXISTS (SELECT FROM {{ table("previous", layer.key) }} AS old WHERE old.hash = new.hash)
    ) AS changed USING (object_id)
    {% if layer.drawn %}JOIN {{ table("shape", layer.key) }} AS s USING (object_id){% endif %}
), earlier AS (
    {% set written = ("local_id" if layer.id_key == "local_id" else "written")|identifier %}
    SELECT tidy({{ written }}) AS nguid, {{ written }} AS written, label, digest, updated, geom
    FROM {{ table("replaced", layer.key) }} WHERE tidy({{ written }}) IS NOT NULL
), paired AS (
    SELECT p.object_id, coalesce(p.nguid, e.nguid) AS nguid, p.digest, p.updated, p.geom,
        e.written AS old_nguid, e.label AS old_label, e.digest AS old_digest, e.updated AS old_updated, e.geom AS old_geom
    FROM (SELECT * FROM present WHERE nguid IS NOT NULL) AS p
    -- An NGUID that was used twice points to no one feature.
    FULL JOIN (SELECT * FROM earlier WHERE nguid NOT IN (SELECT nguid FROM earlier GROUP BY nguid HAVING count(*) > 1)) AS e
        ON e.nguid = p.nguid
)
SELECT object_id, nguid, digest, updated, geom, old_nguid, old_label, old_digest, old_updated,
    {% if layer.drawn %}projected(old_geom, (SELECT srid FROM projection), 1e9){% else %}old_geom{% endif %} AS old_geom
FROM paired
WHERE digest IS DISTINCT FROM old_digest OR ST_Transform(geom, 4326) IS DISTINCT FROM old_geom;
