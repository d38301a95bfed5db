-- Puts the last released version of a road or point in place of one that is held back or not yet effective. It is
-- known by its identity or, where the NGUID itself is what went wrong, by its street and shape.
{% set released = r.layers(previous, ADDRESSED) %}
CREATE TEMP TABLE candidate AS
SELECT a.id AS adjustment, found.*
FROM releases_adjustment AS a
JOIN results_feature AS new USING (version_id, object_id),
LATERAL (
    SELECT 1 AS choice, * FROM {{ released }} AS old WHERE old.identity = ANY(ARRAY[new.identity, upper(new.nguid) COLLATE "C"])
    UNION ALL
    SELECT 2, * FROM {{ released }} AS old
    WHERE old.geom && ST_Expand(new.geom, 1e-6) AND old.street = new.street AND old.number IS NOT DISTINCT FROM new.number
        AND ST_HausdorffDistance(old.geom, new.geom) < 1e-6
    OFFSET 0
) AS found
WHERE a.release_id = {{ release.pk }} AND a.reason IN ('held', 'not_yet') AND (found.layer, found.agency_id) = (a.layer, a.agency_id);
ANALYZE candidate;

-- A stand-in must be in force, and must not conflict with anything that goes out.
DELETE FROM candidate AS f WHERE {{ r.day("expires") }} <= {{ release.effective_on.isoformat() }};

DELETE FROM claim USING releases_adjustment AS a
WHERE (a.release_id, a.version_id, a.object_id) = ({{ release.pk }}, claim.version_id, claim.object_id) AND a.reason = 'held';

{% set on_their_streets %}(
    SELECT * FROM {{ r.features(dataset, "rcl") }} AS f WHERE street IN (SELECT street FROM candidate WHERE layer = 'rcl')
){% endset %}
WITH wanted AS MATERIALIZED ({{ r.claims("candidate"|sql) }}),
same_number AS MATERIALIZED (SELECT a, b FROM wanted AS a JOIN claim AS b USING (address)),
going_out AS MATERIALIZED {{ r.sides(on_their_streets, release.profile) }},
barred AS (
    SELECT a.version_id, a.object_id FROM wanted AS a JOIN claim USING (nguid)
    UNION
    SELECT (a).version_id, (a).object_id FROM same_number WHERE {{ r.same_address("(a)", "(b)") }}
    UNION
    SELECT a.version_id, a.object_id
    FROM {{ r.sides("(SELECT * FROM candidate WHERE layer = 'rcl')"|sql, release.profile) }} AS a
    JOIN going_out AS b ON {{ r.ranges_overlap("a", "b") }}
)
DELETE FROM candidate USING barred WHERE (candidate.version_id, candidate.object_id) = (barred.version_id, barred.object_id);

-- Each stands in once, with whatever the last release had changed in it.
WITH best AS (
    SELECT DISTINCT ON (adjustment) * FROM candidate ORDER BY adjustment, choice, object_id
), once AS (
    SELECT DISTINCT ON (version_id, object_id) * FROM best ORDER BY version_id, object_id, choice, adjustment
)
UPDATE releases_adjustment AS a
SET substitute_version_id = once.version_id, substitute_object_id = once.object_id, patch = coalesce(earlier.patch, '{}')
FROM once LEFT JOIN releases_adjustment AS earlier ON earlier.release_id = {{ previous.release_id }}
    AND (earlier.substitute_version_id, earlier.substitute_object_id) = (once.version_id, once.object_id)
WHERE a.id = once.adjustment;
ANALYZE (SKIP_LOCKED) releases_adjustment;
