-- For each town, the middle of a hundred block, on the segment that has the most of it.
{% set roads %}(SELECT *, coalesce({{ store.town() }}, '') AS town FROM {{ named.roads(dataset, streets) }} AS f WHERE NOT ST_IsEmpty(geom)){% endset %}
SELECT DISTINCT ON (agency_id, upper(town)) town, ST_X(place), ST_Y(place)
FROM {{ store.sides(roads, none) }} AS side,
LATERAL (SELECT greatest(low, {{ number }}) AS first, least(high, {{ number + 99 }}) AS last) AS held,
LATERAL (SELECT coalesce(((first + last) / 2.0 - from_number) / nullif(to_number - from_number, 0), 0.5) AS share) AS along,
ST_LineInterpolatePoint(ST_GeometryN(side.geom, 1), share) AS place
WHERE first <= last
ORDER BY agency_id, upper(town), first - last, object_id
