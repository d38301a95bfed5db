-- Features by NGUID, then points by number and street, then streets by name. Names that start with the text come first.
WITH streets AS (
    SELECT street, min(coalesce(nullif(legacy_street, ''), street)) AS label, ST_Extent(geom) AS box,
        row_number() OVER (ORDER BY NOT bool_or(starts_with(legacy_street, {{ short }})), length(street), street) AS rank
    FROM {{ ALL_STREET_LINES }}
    WHERE version_id = {{ roads }} AND (strpos(street, {{ street }}) > 0 OR strpos(legacy_street, {{ short }}) > 0)
    GROUP BY street
    ORDER BY rank
    LIMIT 50
),
found AS (
    SELECT 0 AS kind, 0 AS rank, f.label, v.layer, Box2D(f.geom) AS box
    FROM {{ ALL_FEATURES }} AS f
    JOIN results_layerversion AS v ON v.id = f.version_id
    WHERE f.version_id = ANY({{ versions|integers }}) AND f.identity = {{ text }}
    {% if ":" in text or "@" in text %}
    UNION ALL -- A feature whose NGUID has changed keeps its first as its identity.
    SELECT 0, 0, f.label, v.layer, Box2D(f.geom)
    FROM {{ ALL_FEATURES }} AS f
    JOIN results_layerversion AS v ON v.id = f.version_id
    WHERE f.version_id = ANY({{ versions|integers }}) AND upper(f.nguid) = {{ text }}
    {% endif %}
    UNION ALL
    SELECT 1, named.rank, point.label, 'ssap', Box2D(point.geom)
    FROM (SELECT street, rank FROM streets UNION SELECT {{ street }}, 0) AS named,
    LATERAL (
        SELECT label, geom
        FROM {{ ALL_FEATURES }}
        WHERE version_id = {{ points }} AND street = named.street AND number = {{ number }}
        ORDER BY length(label), object_id
        LIMIT 2
    ) AS point
    UNION ALL
    SELECT 2, rank, label, 'rcl', box FROM streets
)
SELECT label, layer, ST_XMin(box), ST_YMin(box), ST_XMax(box), ST_YMax(box)
FROM found
WHERE box IS NOT NULL
GROUP BY 1, 2, 3, 4, 5, 6
ORDER BY min(kind), min(rank), label
LIMIT {{ most }}
