-- The street names that no road has. Python keeps those that end in a unit, and gives the key of the rest, a bar, and the unit.
SELECT DISTINCT sent FROM {{ table("street_of") }} WHERE street IS NULL
