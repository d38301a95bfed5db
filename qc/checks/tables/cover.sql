-- A polygon layer as one shape, and the area that its polygons claim more than once.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT geom, claimed - ST_Area(geom) AS claimed_twice
FROM (SELECT ST_Union(geom) AS geom, sum(ST_Area(geom)) AS claimed FROM {{ table("area", layer.key) }}) AS merged;
