-- The points with this number on these streets. The likeliest come first.
SELECT 'ssap', agency_id, object_id, nguid, label, legacy_street, '' AS side, NULL AS from_number, NULL AS to_number,
    true AS validates, {{ store.tidy("number_prefix") }}, attributes::text, ST_X(ST_GeometryN(geom, 1)), ST_Y(ST_GeometryN(geom, 1))
FROM {{ store.features(dataset, "ssap") }} AS f
WHERE {{ named.is_on(dataset, streets) }} AND number = {{ wanted.number }} AND NOT ST_IsEmpty(geom)
    AND {{ store.tidy("number_suffix") }} = {{ wanted.suffix }}
ORDER BY {{ store.tidy("number_prefix") }} <> {{ wanted.prefix }},
    NOT {{ wanted.unit }} = ANY(regexp_split_to_array(concat_ws(' ', {{ store.tidy("unit") }}, {{ store.tidy("unit_value") }}, {{ store.tidy("room") }}), '[ #]+')),
    length(label), coalesce({{ store.tidy("placement") }} = 'PROPERTYACCESS', false), agency_id, object_id
LIMIT 200
