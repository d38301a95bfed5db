-- For each county with such a street, the middle of the segment whose numbers come closest.
SELECT DISTINCT ON (agency_id) ST_X(middle), ST_Y(middle)
FROM {{ r.features(dataset, "rcl") }} AS f, LATERAL (SELECT {{ r.anchor("f.geom") }} AS middle) AS place
WHERE street = ANY({{ streets }}) AND middle IS NOT NULL
ORDER BY agency_id, abs(greatest({{ r.whole("to_l") }}, {{ r.whole("to_r") }}) - {{ number or 0 }}), object_id
