-- Where a street of one list meets a street of the other. The lists' first streets come first.
{% macro roads(streets) %}(
    SELECT called AS street, street AS own_street, label, geom, ST_Expand(geom, 1e-5) AS reach, {{ store.town() }} AS town FROM {{ named.roads(dataset, streets) }} AS f
){% endmacro %}
WITH a AS MATERIALIZED {{ roads(first) }}, b AS MATERIALIZED {{ roads(second) }}
SELECT DISTINCT ON (rank, ST_SnapToGrid(place, 0.0002)) a.street, b.street, a.label, b.label, coalesce(a.town, b.town, ''), ST_X(place), ST_Y(place)
FROM a JOIN b ON a.own_street <> b.own_street AND a.geom && b.reach AND ST_DWithin(a.geom, b.geom, 1e-5),
-- A loop meets its street twice, and two roads that were not snapped do not quite meet.
LATERAL (
    SELECT ST_PointOnSurface(geom) AS place FROM ST_Dump(ST_Intersection(a.geom, b.geom)) WHERE NOT ST_IsEmpty(geom)
    UNION SELECT ST_ClosestPoint(a.geom, b.geom)
) AS meeting,
LATERAL (
    SELECT ARRAY[array_position({{ first }}, a.street::text) + array_position({{ second }}, b.street::text), array_position({{ first }}, a.street::text)] AS rank
) AS corner
ORDER BY rank, ST_SnapToGrid(place, 0.0002), 5
LIMIT 60
