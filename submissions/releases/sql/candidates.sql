-- The features of the last release that could stand in for a road or point that is held back or not yet effective.
-- In order of choice: the one with its identity; one in its place, since the NGUID may be what went wrong; and one
-- with its address or some of its numbers, since it may have been split, merged or drawn anew.
DROP TABLE IF EXISTS pg_temp.absent, pg_temp.wanted_kin, pg_temp.kin, pg_temp.sharing, pg_temp.candidate, pg_temp.rival_side;
CREATE TEMP TABLE absent AS
SELECT a.id AS adjustment, a.layer, a.agency_id, f.*
FROM releases_adjustment AS a JOIN {{ store.keyed(ALL_FEATURES) }} AS f USING (version_id, object_id)
WHERE a.release_id = {{ release.pk }} AND a.reason IN ('held', 'not_yet') AND a.layer = ANY({{ ADDRESSED }});

-- One pass over the last release. Searching it for each feature would go through all of its own stand-ins each time.
CREATE TEMP TABLE wanted_kin AS
SELECT version_id, object_id FROM {{ store.keyed(store.layers(previous, ADDRESSED)) }} AS f
WHERE identity IN (SELECT unnest(ARRAY[identity, upper(nguid) COLLATE "C"]) FROM absent) OR label IN (SELECT label FROM absent)
    OR layer = 'rcl' AND street_key IN (SELECT street_key FROM absent WHERE layer = 'rcl');
CREATE TEMP TABLE kin AS SELECT * FROM {{ store.keyed(store.layers(previous, ADDRESSED, store.among("wanted_kin"))) }} AS f;
CREATE INDEX ON kin (identity);
CREATE INDEX ON kin (street, number);
CREATE INDEX ON kin USING gist (geom);

CREATE TEMP TABLE sharing AS
WITH absent_side AS MATERIALIZED {{ store.sides("(SELECT * FROM absent WHERE layer = 'rcl')"|sql, release.profile) }},
released_side AS MATERIALIZED {{ store.sides("(SELECT * FROM kin WHERE layer = 'rcl')"|sql, release.profile) }}
SELECT DISTINCT a.version_id, a.object_id, b.identity
FROM absent_side AS a JOIN released_side AS b ON a.agency_id = b.agency_id AND {{ store.ranges_overlap("a", "b") }};

CREATE TEMP TABLE candidate AS
WITH found AS (
    SELECT new.adjustment, alike.*
    FROM absent AS new, LATERAL (
        SELECT 1 AS choice, * FROM kin AS old
        WHERE old.identity = ANY(ARRAY[new.identity, upper(new.nguid) COLLATE "C"])
        UNION ALL
        SELECT 2, * FROM kin AS old
        WHERE old.geom && ST_Expand(new.geom, 1e-6) AND old.label = new.label AND ST_HausdorffDistance(old.geom, new.geom) < 1e-6
        UNION ALL
        SELECT 3, * FROM kin AS old
        WHERE (old.street, old.number, old.label) = (new.street, new.number, new.label)
            AND {{ store.tidy("community", "old") }} IS NOT DISTINCT FROM {{ store.tidy("community", "new") }}
        {{ PLANNED_APART }}
    ) AS alike
    WHERE (alike.layer, alike.agency_id) = (new.layer, new.agency_id)
    UNION ALL
    SELECT new.adjustment, 3, old.*
    FROM sharing JOIN absent AS new USING (version_id, object_id)
    JOIN kin AS old ON (old.layer, old.agency_id, old.identity) = ('rcl', new.agency_id, sharing.identity)
)
SELECT * FROM found AS f WHERE NOT {{ store.has_expired(release.effective_on.isoformat()) }};

-- The road sides that go out on those streets. One that is as it was in the last release stood beside the candidates there.
{% macro on_candidates_streets(source) -%}
{{ store.keyed(store.features(source, "rcl", store.on_streets("SELECT street_key FROM candidate WHERE layer = 'rcl'"))) }}
{%- endmacro %}
CREATE TEMP TABLE rival_side AS
WITH earlier AS MATERIALIZED {{ store.sides(on_candidates_streets(previous), release.profile) }}
SELECT side.*, earlier.identity IS NULL AS is_changed
FROM {{ store.sides(on_candidates_streets(dataset), release.profile) }} AS side
LEFT JOIN earlier USING (agency_id, identity, side, street_key, low, high, odd, even);
