-- The points with this number on these streets, and the road sides that hold it. The likeliest come first.
{% set roads %}(SELECT * FROM {{ r.features(dataset, "rcl") }} AS f WHERE street = ANY({{ streets }}) AND geom IS NOT NULL){% endset %}
SELECT layer, agency_id, object_id, nguid, label, legacy_street, side, from_number, to_number, validates, attributes::text,
    ST_X(place), ST_Y(place)
FROM (
    (
        SELECT 'ssap' AS layer, agency_id, object_id, nguid, label, legacy_street, '' AS side, NULL::integer AS from_number,
            NULL::integer AS to_number, true AS validates, attributes, ST_GeometryN(geom, 1) AS place
        FROM {{ r.features(dataset, "ssap") }} AS f
        WHERE street = ANY({{ streets }}) AND number = {{ address.number }} AND NOT ST_IsEmpty(geom)
            AND coalesce({{ r.tidy("number_suffix") }}, '') = {{ address.suffix }}
        ORDER BY NOT {{ address.unit }} = ANY(regexp_split_to_array(upper(concat_ws(' ',
            {{ r.text("unit") }}, {{ r.text("unit_value") }}, {{ r.text("room") }})), '[ #]+')), length(label), agency_id, object_id
        LIMIT 200
    )
    UNION ALL
    (
        SELECT 'rcl', side.agency_id, side.object_id, side.nguid, side.label, side.legacy_street, side.side, from_number,
            to_number, validates, f.attributes, {{ r.beside("side.geom", "(0.02 + 0.96 * share)", "side.side") }}
        FROM {{ r.sides(roads, none) }} AS side JOIN results_feature AS f USING (version_id, object_id),
        LATERAL (SELECT coalesce(({{ address.number }} - from_number)::float8 / nullif(to_number - from_number, 0), 0.5) AS share) AS along
        WHERE {{ m.holds("side", address.number|string) }} AND NOT ST_IsEmpty(side.geom)
        ORDER BY NOT validates, side.agency_id, side.object_id
        LIMIT 200
    )
) AS found
