-- The outlines' polygons in small pieces, for point-in-polygon tests.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT id AS outline, ST_Subdivide(geom, 400) AS geom FROM {{ table("outline") }};
CREATE INDEX ON {{ this }} USING gist (geom);
