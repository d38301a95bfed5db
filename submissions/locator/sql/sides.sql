-- The road sides of these streets that hold this number, in the columns of points.sql. The likeliest come first.
{% set roads %}(SELECT * FROM {{ named.roads(dataset, streets) }} AS f WHERE geom IS NOT NULL){% endset %}
SELECT 'rcl', side.agency_id, side.object_id, side.nguid, side.label, side.legacy_street, side.side, from_number, to_number,
    validates, side.prefix, side.attributes::text, ST_X(place), ST_Y(place)
FROM {{ store.sides(roads, none) }} AS side,
LATERAL (SELECT {{ store.place_in_range("side", wanted.number|string) }} AS place) AS beside
WHERE {{ address.holds("side", wanted.number|string) }} AND NOT ST_IsEmpty(side.geom)
ORDER BY NOT validates, side.prefix <> {{ wanted.prefix }}, side.agency_id, side.object_id
LIMIT 200
