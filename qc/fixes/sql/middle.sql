-- The middle of the data, in degrees.
SELECT ST_X(centre), ST_Y(centre) FROM {{ table("projection") }}
