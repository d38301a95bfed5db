-- What the polygons say of a place in the metric projection, by field key. Polygons that overlap and disagree say nothing.
SELECT v.key, min(v.value)
FROM {{ table("tile") }} AS t JOIN {{ table("place_value") }} AS v USING (outline)
WHERE ST_Intersects(t.geom, ST_SetSRID({{ place }}::geometry, (SELECT srid FROM {{ table("projection") }})))
    AND v.value IS NOT NULL AND NOT {{ dates.expired("v.period") }}
GROUP BY v.key HAVING count(DISTINCT v.value) = 1
