-- Which outlines each place lies in or within 1 cm of. The places are address points, or probes beside roads.
-- All places in a cell that no outline crosses have the same answer, so only the cell's center is tested.
-- Answers repeat, so each distinct one is kept once, as a `setting`.
{% set places %}{% if layer.key == "ssap" %}
    (SELECT object_id AS id, geom FROM {{ table("shape", "ssap") }} WHERE geom IS NOT NULL)
{% else %}{{ table("side_probe") }}{% endif %}{% endset %}
{% set size = 160 %}
{% set celled, tested, answers = fixed("celled_" ~ layer.key), fixed("tested_" ~ layer.key), fixed("answer_" ~ layer.key) %}
CREATE UNLOGGED TABLE {{ celled }} AS
SELECT id, geom, floor(ST_X(geom) / {{ size }})::integer AS x, floor(ST_Y(geom) / {{ size }})::integer AS y
FROM {{ places }} AS place;

CREATE UNLOGGED TABLE {{ tested }} AS
WITH cell AS MATERIALIZED (
    SELECT *, (SELECT true FROM {{ table("edge") }} AS e
               WHERE ST_DWithin(e.geom, centre, {{ size * 0.7072 + SAME_PLACE }}) LIMIT 1) AS crossed
    FROM (
        SELECT x, y, array_agg(id) AS ids, ST_SetSRID(
            ST_MakePoint((x + 0.5) * {{ size }}, (y + 0.5) * {{ size }}), (SELECT srid FROM projection)) AS centre
        FROM {{ celled }} GROUP BY x, y
    ) AS occupied
)
SELECT row_number() OVER () AS test, * FROM (
    SELECT ids, centre AS geom, false AS close FROM cell WHERE crossed IS NULL
    UNION ALL
    SELECT ARRAY[id], geom, true FROM {{ celled }} WHERE (x, y) IN (SELECT x, y FROM cell WHERE crossed)
) AS place;
CREATE INDEX ON {{ tested }} USING gist (geom) WHERE close;
CREATE INDEX ON {{ tested }} USING gist (geom);

CREATE UNLOGGED TABLE {{ answers }} AS
WITH met AS (
    -- Polygon by polygon, so that PostGIS keeps its search tree from one point to the next.
    SELECT p.test, t.outline, false AS on_line FROM {{ table("tile") }} AS t,
        LATERAL (SELECT test FROM {{ tested }} AS p WHERE ST_Intersects(t.geom, p.geom) {{ PLANNED_APART }}) AS p
    UNION ALL
    SELECT p.test, e.outline, true FROM {{ table("edge") }} AS e,
        LATERAL (SELECT test FROM {{ tested }} AS p WHERE close AND ST_DWithin(p.geom, e.geom, {{ SAME_PLACE }}) {{ PLANNED_APART }}) AS p
), answer AS (
    SELECT test, array_agg(DISTINCT outline) AS outlines, bool_or(on_line) AS on_line FROM met GROUP BY test
)
SELECT (row_number() OVER ())::integer AS setting, coalesce(outlines, '{}') AS outlines, coalesce(on_line, false) AS on_line,
    array_agg(test) AS tests
FROM {{ tested }} LEFT JOIN answer USING (test) GROUP BY 2, 3;

CREATE UNLOGGED TABLE {{ this }} AS
SELECT unnest(p.ids) AS id, a.setting
FROM (SELECT setting, unnest(tests) AS test FROM {{ answers }}) AS a JOIN {{ tested }} AS p USING (test);
DROP TABLE {{ celled }}, {{ tested }};
