-- The number and the place of each point that was sent for one road.
SELECT number, ST_AsBinary(geom) FROM {{ table("link") }} WHERE road = {{ road }} AND geom IS NOT NULL
