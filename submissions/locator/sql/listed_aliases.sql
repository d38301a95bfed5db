-- The rows of an alias table, each with its road. A row may name the road by its local ID.
WITH alias AS MATERIALIZED (
    SELECT street, legacy_street, upper({{ store.trimmed("road_nguid") }}) AS road FROM {{ ALL_FEATURES }} AS f
    WHERE version_id = {{ table.pk }} AND NOT removed AND street <> ''
), road AS MATERIALIZED (
    SELECT DISTINCT street, object_id, upper(id) AS id
    FROM {{ ALL_FEATURES }} AS f, unnest(ARRAY[nguid, {{ store.trimmed("local_id") }}]) AS id
    WHERE version_id = {{ roads.pk }} AND NOT removed AND street <> '' AND id <> ''
)
SELECT alias.street, alias.legacy_street, road.street, road.object_id FROM alias JOIN road ON road.id = alias.road
