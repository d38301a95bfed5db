-- What a map draws in one view, as JSON. Lines are encoded polylines, thinned to what a pixel can show.
WITH edited AS MATERIALIZED (
    -- A deleted feature has no shape.
    SELECT layer, object_id, street, attributes, ST_GeomFromGeoJSON(shape) AS geom
    FROM jsonb_to_recordset({{ edited }}::jsonb) AS given (layer text, object_id bigint, street text, attributes jsonb, shape jsonb)
),
-- A street that has an edited segment is drawn segment by segment, since its stored line is out of date.
edited_street AS MATERIALIZED (
    SELECT DISTINCT sent.street FROM edited, LATERAL {{ reading.by_object(roads|first|default(none), "edited.object_id") }} AS sent
    WHERE edited.layer = 'rcl'
),
edited_street_segment AS (
    SELECT coalesce(nullif(sent.legacy_street, ''), sent.street) AS street, sent.geom
    FROM edited_street, LATERAL {{ reading.on_street(roads|first|default(none), "edited_street.street") }} AS sent
    WHERE NOT sent.removed AND sent.object_id NOT IN (SELECT object_id FROM edited WHERE layer = 'rcl')
    UNION ALL
    SELECT street, geom FROM edited WHERE layer = 'rcl' AND geom IS NOT NULL
),
lines AS (
    SELECT CASE WHEN reach >= {{ named_reach }} THEN street ELSE '' END AS name, reach, geom
    FROM (
        SELECT coalesce(nullif(legacy_street, ''), street) AS street, reach, geom
        FROM {{ ALL_STREET_LINES }}
        WHERE version_id = ANY({{ roads|integers }}) AND street NOT IN (TABLE edited_street)
        UNION ALL
        SELECT street, ST_DistanceSphere(ST_StartPoint(part.geom), ST_EndPoint(part.geom))::integer, part.geom
        FROM (SELECT street, ST_LineMerge(ST_CollectionExtract(ST_Collect(geom), 2)) AS geom FROM edited_street_segment GROUP BY street) AS joined,
            ST_Dump(joined.geom) AS part
    ) AS line
    WHERE geom && {{ box }}::geometry AND reach >= {{ drawn_reach }}
    ORDER BY reach DESC
    LIMIT {{ most_lines }}
),
segments AS (
    SELECT geom, attributes FROM edited WHERE layer = 'rcl' AND geom && {{ box }}::geometry AND {{ segments|length > 0 }}
    UNION ALL
    SELECT geom, attributes
    FROM {{ ALL_FEATURES }}
    WHERE version_id = ANY({{ segments|integers }}) AND geom && {{ box }}::geometry AND NOT removed
        AND object_id NOT IN (SELECT object_id FROM edited WHERE layer = 'rcl')
    LIMIT {{ most_details }}
),
points AS (
    SELECT ST_PointOnSurface(geom) AS geom, attributes->>'number' AS number, attributes
    FROM edited WHERE layer = 'ssap' AND geom && {{ box }}::geometry AND {{ points|length > 0 }}
    UNION ALL
    SELECT ST_PointOnSurface(geom), number::text, attributes
    FROM {{ ALL_FEATURES }}
    WHERE version_id = ANY({{ points|integers }}) AND geom && {{ box }}::geometry AND NOT removed
        AND object_id NOT IN (SELECT object_id FROM edited WHERE layer = 'ssap')
    LIMIT {{ most_points }}
),
polygons AS (
    SELECT
        v.layer, CASE WHEN f.label LIKE 'a feature of %' THEN '' ELSE f.label END AS label,
        ST_CollectionExtract(ST_ClipByBox2D(ST_Simplify(f.geom, {{ tolerance }}, true), {{ clip }}::geometry), 3) AS geom
    FROM {{ ALL_FEATURES }} AS f
    JOIN results_layerversion AS v ON v.id = f.version_id
    WHERE f.version_id = ANY({{ boundaries|integers }}) AND f.geom && {{ box }}::geometry AND NOT f.removed
    LIMIT {{ most_details }}
)
SELECT json_build_object(
    'streets', (
        SELECT coalesce(json_agg(json_build_array(
            name, reach, ST_AsEncodedPolyline(ST_Simplify(geom, {{ tolerance }}, true), {{ digits }})
        )), '[]')
        FROM lines
    ),
    'segments', (
        SELECT coalesce(json_agg(json_build_array(
            attributes->>'from_l', attributes->>'to_l', attributes->>'from_r', attributes->>'to_r',
            ST_AsEncodedPolyline(part.geom, {{ digits }})
        )), '[]')
        FROM segments, LATERAL ST_Dump(ST_CollectionExtract(segments.geom, 2)) AS part
    ),
    'points', (
        SELECT coalesce(json_agg(json_build_array(
            round(ST_X(geom)::numeric, 6), round(ST_Y(geom)::numeric, 6),
            CASE WHEN {{ numbered }} THEN concat(number, regexp_replace(attributes->>'number_suffix', '^(?=[0-9])', ' ')) ELSE '' END
        )), '[]')
        FROM points
    ),
    'polygons', (
        SELECT coalesce(json_agg(json_build_array(
            layer, label, ST_X(middle), ST_Y(middle),
            (
                SELECT json_agg(ST_AsEncodedPolyline(ST_ExteriorRing(ring.geom), {{ digits }}))
                FROM ST_Dump(polygons.geom) AS part, LATERAL ST_DumpRings(part.geom) AS ring
            )
        )), '[]')
        FROM polygons, LATERAL ST_Centroid(polygons.geom) AS middle
        WHERE NOT ST_IsEmpty(polygons.geom)
    ),
    'boundaries', {{ choices }}::json,
    'digits', {{ digits }}
)::text
