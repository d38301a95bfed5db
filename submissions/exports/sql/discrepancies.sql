-- Files travel, so callers' numbers are left out of them.
SELECT id::integer AS id, problem, status, urgency, regexp_replace(address, %s, %s, 'g') AS address,
    regexp_replace(description, %s, %s, 'g') AS description, near, (due_at AT TIME ZONE %s)::date AS due,
    round(ST_X(geom)::numeric, 7) AS longitude, round(ST_Y(geom)::numeric, 7) AS latitude {geometry}
FROM discrepancies_discrepancy
WHERE agency_id = %s AND status <> 'resolved'
ORDER BY due_at, id
