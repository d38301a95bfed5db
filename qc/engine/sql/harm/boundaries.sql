-- The addresses that a boundary layer covers now, and that its replacement misses by more than a few yards.
CREATE TEMP TABLE ground (layer text, is_new boolean, geom geometry);
{% for key in boundaries %}
INSERT INTO ground SELECT {{ key }}, is_new, geom
FROM (SELECT stays, ST_Subdivide(geom, 128) AS geom FROM {{ ("old_" ~ key)|identifier }} {{ PLANNED_APART }}) AS piece,
    LATERAL (SELECT false UNION ALL SELECT true WHERE stays) AS held (is_new);
INSERT INTO ground SELECT {{ key }}, true, ST_Subdivide(geom, 128) FROM {{ ("fresh_" ~ key)|identifier }};
{% endfor %}
CREATE INDEX ON ground USING gist (geom);

{% for key in boundaries if key in after %}
CREATE TEMP TABLE given_up AS
SELECT ST_Subdivide(ST_CollectionExtract(coalesce(
    ST_Difference(gone, (SELECT ST_Union(ST_MakeValid(geom)) FROM {{ ("now_" ~ key)|identifier }})), gone), 3), 128) AS geom
FROM (SELECT ST_Union(ST_MakeValid(geom)) AS gone FROM {{ ("old_" ~ key)|identifier }} WHERE NOT stays) AS old WHERE gone IS NOT NULL;
DELETE FROM given_up WHERE ST_Area(geom) < 1e-10;
CREATE INDEX ON given_up USING gist (geom);

INSERT INTO hurt
SELECT {{ key }}, 'cover', {{ key }}, '', false, object_id, legacy_street, number, geom
FROM (
    SELECT * FROM address AS a
    WHERE EXISTS (SELECT FROM given_up) AND EXISTS (SELECT FROM given_up WHERE ST_Intersects(given_up.geom, a.geom) {{ PLANNED_APART }}) {{ PLANNED_APART }}
) AS a
WHERE NOT EXISTS (SELECT FROM ground WHERE layer = {{ key }} AND is_new AND ST_DWithin(ground.geom, a.geom, {{ degrees(15) }}) {{ PLANNED_APART }});
DROP TABLE given_up;
{% endfor %}
