-- For each town with such a street, the middle of the segment whose numbers come closest.
SELECT town, ST_X(middle), ST_Y(middle) FROM (
    SELECT DISTINCT ON (agency_id, upper(town)) town, middle, away, agency_id
    FROM {{ named.roads(dataset, streets) }} AS f, LATERAL (
        SELECT {{ store.anchor("f.geom") }} AS middle, coalesce({{ store.town() }}, '') AS town,
            abs(greatest({{ store.whole("to_l") }}, {{ store.whole("to_r") }}) - {{ number or 0 }}) AS away
    ) AS place
    WHERE middle IS NOT NULL
    ORDER BY agency_id, upper(town), away, object_id
) AS closest ORDER BY away, agency_id, town
