-- Move a unit out of the street's name
-- What is left names a road that runs by. A point that has another unit already is left alone.
{% set roads, points = layers.rcl, layers.ssap %}
WITH parted AS MATERIALIZED (
    SELECT lost.object_id, lost.geom, split_part(derived, '|', 1) AS street, split_part(derived, '|', 2) AS unit
    FROM {{ table("lost_point") }} AS lost JOIN {{ table("unit_in_street") }} USING (sent)
), placed AS (
    SELECT parted.object_id, unit, near.legacy AS its_legacy, near.distance, {{ fixing.street_parts(roads, points) }} AS parts
    FROM parted, LATERAL (
        SELECT object_id, legacy, ST_Distance(road.geom, parted.geom) AS distance FROM {{ table("road") }} AS road
        WHERE road.street = parted.street AND ST_DWithin(road.geom, parted.geom, 400) ORDER BY distance, object_id LIMIT 1
    ) AS near JOIN {{ table("raw", "rcl") }} AS r ON r.object_id = near.object_id
)
SELECT {{ fixing.of_finding() }},
    {{ fixing.on_street("parts", "its_legacy") }}
        || CASE WHEN p.subaddress = '' THEN jsonb_build_object({{ points.name("unit") or points.name("unit_value") }}, placed.unit) ELSE '{}' END AS new,
    format('%s is a unit number. The rest of the street name matches the road %s, which is %s away.', quoted(placed.unit), its_legacy, feet(distance)) AS evidence
FROM placed JOIN open_finding AS f USING (object_id) JOIN {{ table("raw", "ssap") }} AS r USING (object_id)
JOIN {{ table("point") }} AS p USING (object_id)
WHERE f.check_id = 'address-no-street'
    AND (p.subaddress = '' OR strpos({{ address.subaddress_key("p.subaddress") }} || ' ', {{ address.subaddress_key("placed.unit") }} || ' ') > 0)
