-- The points with this number on these streets. The likeliest come first.
SELECT 'ssap', agency_id, object_id, nguid, label, legacy_street, '' AS side, NULL AS from_number, NULL AS to_number,
    true AS validates, attributes::text, ST_X(ST_GeometryN(geom, 1)), ST_Y(ST_GeometryN(geom, 1))
FROM {{ r.features(dataset, "ssap") }} AS f
WHERE street = ANY({{ streets }}) AND number = {{ address.number }} AND NOT ST_IsEmpty(geom)
    AND coalesce({{ r.tidy("number_suffix") }}, '') = {{ address.suffix }}
ORDER BY NOT {{ address.unit }} = ANY(regexp_split_to_array(upper(concat_ws(' ',
    {{ r.text("unit") }}, {{ r.text("unit_value") }}, {{ r.text("room") }})), '[ #]+')), length(label), agency_id, object_id
LIMIT 200
