-- Features whose NGUID another has too, with up to five of those from one layer.
CREATE UNLOGGED TABLE {{ this }} AS
WITH twice AS MATERIALIZED (
    SELECT layer, object_id, nguid,
        {#- Where a local ID is enough, the release adds the layer's indicator, so two layers may share one. #}
        {% if profile.nguid_local_allowed %}CASE WHEN strpos(key, ':') + strpos(key, '@') = 0 THEN layer ELSE '' END || {% endif %}
        key AS key
    FROM {{ table("doubtful_nguid") }} WHERE key <> '<NULL>'
), by_layer AS (
    SELECT key, layer, (array_agg(object_id ORDER BY object_id))[1:6] AS members, sum(count(*)) OVER (PARTITION BY key) AS uses
    FROM twice GROUP BY key, layer
)
SELECT DISTINCT ON (t.layer, t.object_id) t.layer, t.object_id, t.nguid, b.layer AS other_layer, b.uses,
    CASE WHEN b.layer = t.layer THEN {{ hits.others("b.members", "t.object_id") }} ELSE b.members END AS others
FROM twice AS t JOIN by_layer AS b USING (key)
WHERE b.layer <> t.layer OR cardinality(b.members) > 1
ORDER BY t.layer, t.object_id, b.layer <> t.layer, b.layer;
