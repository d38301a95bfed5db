-- For a release's files: its responders, and the ground on which a responder or the zone differs from the last release's.
{% macro versions(dataset) %}{{ dataset.versions|map(attribute="pk")|list }}::integer[]{% endmacro %}
-- The features that may differ between the two: all but those with one stored body in both, which neither adjusts.
CREATE TEMP TABLE unsettled AS
WITH adjusted AS (
    SELECT version_id, object_id FROM releases_adjustment WHERE release_id IN ({{ before.release_id }}, {{ after.release_id }})
    UNION
    SELECT substitute_version_id, substitute_object_id FROM releases_adjustment WHERE release_id IN ({{ before.release_id }}, {{ after.release_id }})
), body AS (
    SELECT body_id FROM features_member WHERE version_id = ANY({{ versions(before) }} || {{ versions(after) }}) GROUP BY body_id
    HAVING count(*) FILTER (WHERE version_id = ANY({{ versions(before) }})) <> count(*) FILTER (WHERE version_id = ANY({{ versions(after) }}))
    UNION
    SELECT body_id FROM features_member JOIN adjusted USING (version_id, object_id)
)
SELECT version_id, object_id FROM features_member JOIN body USING (body_id)
WHERE {{ before.versions|length > 0 }} AND version_id = ANY({{ versions(before) }} || {{ versions(after) }})
UNION
SELECT * FROM adjusted;

CREATE TEMP TABLE polygon AS
{% for dataset in (before, after) %}{% if loop.last %}UNION ALL{% endif %}
SELECT {{ loop.last }} AS is_after, layer, {{ releasing.responder_columns() }}, {{ store.shape_hash("f.geom") }} AS shape,
    md5(ST_AsBinary(f.geom)) AS exact_shape, f.geom
FROM {{ store.layers(dataset, ZONED) }} AS f WHERE f.geom IS NOT NULL
{% endfor %};

-- Pieces small enough to search quickly. A shape that several layers have is cut up once.
CREATE TEMP TABLE piece AS
SELECT exact_shape, ST_Subdivide(geom, 64) AS geom FROM (SELECT DISTINCT ON (exact_shape) * FROM polygon WHERE is_after) AS shapes;
CREATE TEMP TABLE responder_after AS SELECT layer, name, uri, piece.geom FROM polygon JOIN piece USING (exact_shape) WHERE is_after;
CREATE INDEX ON responder_after USING gist (geom);

CREATE TEMP TABLE redrawn AS
WITH differing AS (
    SELECT *, bool_and(is_after) OVER twins = bool_or(is_after) OVER twins AS differs
    FROM polygon WINDOW twins AS (PARTITION BY layer, name, uri, shape)
), responder AS (
    SELECT layer, ST_Union(geom) FILTER (WHERE NOT is_after) AS old, ST_Union(geom) FILTER (WHERE is_after) AS new
    FROM differing WHERE differs GROUP BY layer, name, uri
)
SELECT layer, ST_Subdivide(ST_CollectionExtract(coalesce(ST_SymDifference(old, new), old, new), 3), 64) AS geom FROM responder;
CREATE INDEX ON redrawn USING gist (geom);
DROP TABLE polygon, piece;
