-- Follows redrawn.sql. Each feature that was added, changed or removed since the previous release.
{% macro slim(dataset) %}(
    SELECT layer, agency_id, identity, nguid, version_id, object_id, hashtextextended(concat(digest, nguid, {{ store.shape_hash("geom") }}), 0) AS content
    FROM {{ store.layers(dataset, layers, store.among("unsettled")) }} AS f {{ PLANNED_APART }}
){% endmacro %}
CREATE TEMP TABLE change AS
SELECT layer, agency_id, coalesce(new.version_id, old.version_id) AS version_id, coalesce(new.object_id, old.object_id) AS object_id,
    CASE WHEN old.content IS NULL THEN 'added' WHEN new.content IS NULL THEN 'removed' ELSE 'changed' END AS change,
    CASE WHEN old.nguid <> new.nguid THEN nullif(old.nguid, '') END AS old_nguid
FROM {{ slim(before) }} AS old FULL JOIN {{ slim(after) }} AS new USING (layer, agency_id, identity)
WHERE old.content IS DISTINCT FROM new.content;

-- Where the release writes the responders into roads and points, redrawing a boundary changes them too.
INSERT INTO change
SELECT DISTINCT f.layer, f.agency_id, f.version_id, f.object_id, 'changed'
FROM redrawn, LATERAL (SELECT * FROM {{ store.layers(after, with_responders) }} AS f WHERE ST_Intersects(f.geom, redrawn.geom) {{ PLANNED_APART }}) AS f
WHERE redrawn.layer <> 'esz' AND NOT EXISTS (SELECT FROM change WHERE (change.version_id, change.object_id) = (f.version_id, f.object_id));

UPDATE releases_releasedlayer AS l SET added = counted.added, changed = counted.changed, removed = counted.removed
FROM (
    SELECT layer, agency_id, count(*) FILTER (WHERE change = 'added') AS added,
        count(*) FILTER (WHERE change = 'changed') AS changed, count(*) FILTER (WHERE change = 'removed') AS removed
    FROM change GROUP BY layer, agency_id
) AS counted
WHERE (l.release_id, l.layer, l.agency_id) = ({{ after.release_id }}, counted.layer, counted.agency_id);
