-- The sides of border roads whose every number the county that keeps the road has too. A side with more stays.
{% macro sides(nguids) %}{{ store.sides(store.keyed(store.features(dataset, "rcl", "f.nguid = ANY(ARRAY(SELECT " ~ nguids ~ " FROM agreed))")), profile) }}{% endmacro %}
WITH agreed AS (SELECT * FROM releases_borderroad WHERE id = ANY({{ roads|integers }})),
kept AS MATERIALIZED {{ sides("keeper_nguid") }}, given_up AS MATERIALIZED {{ sides("other_nguid") }}
SELECT DISTINCT b.version_id, b.object_id, left(b.side, 1)
FROM agreed JOIN kept AS a ON (a.agency_id, a.nguid) = (keeper_id, keeper_nguid)
JOIN given_up AS b ON (b.agency_id, b.nguid) = (other_id, other_nguid)
WHERE {{ store.ranges_overlap("a", "b") }} AND a.low <= b.low AND b.high <= a.high AND a.odd >= b.odd AND a.even >= b.even
    AND NOT EXISTS (
        SELECT FROM jsonb_to_recordset({{ not_carried|json }}) AS gone (version_id integer, object_id bigint, side text)
        WHERE (gone.version_id, gone.object_id) = (a.version_id, a.object_id) AND coalesce(gone.side = left(a.side, 1), true))
