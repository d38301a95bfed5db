-- Where these streets come nearest to a place.
{% set here %}ST_SetSRID(ST_MakePoint({{ spot.longitude }}, {{ spot.latitude }}), 4326){% endset %}
SELECT label, coalesce({{ store.town() }}, ''), ST_X(place), ST_Y(place)
FROM {{ named.roads(dataset, streets) }} AS f, ST_ClosestPoint(f.geom, {{ here }}) AS place
WHERE place IS NOT NULL
ORDER BY ST_Distance(place::geography, {{ here }}::geography, false), object_id
LIMIT 1
