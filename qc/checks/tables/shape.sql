-- A layer's geometry in the metric projection: `geom` is two-dimensional, linearised and repaired, and NULL where
-- nothing is left. The other columns say what was wrong with it as it was sent.
{{ need(layer.key, "geometry") }}
{% set kind = layer.spec.geometry %}
{% set frame %}FROM loaded WHERE layer = {{ layer.key }}{% endset %}
{% set target %}(SELECT srid FROM {{ table("projection") }}){% endset %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH sent AS (
    SELECT object_id, ST_SetSRID(ST_Force2D(geom), (SELECT srid {{ frame }})) AS source
    FROM {{ table("raw", layer.key) }} {{ PLANNED_APART }}
), placed AS (
    SELECT object_id, source,
        -- The guarded way is slower, so it is kept for what may fail or needs more vertices.
        CASE WHEN {{ kind != "polygon" }} {% if kind == "line" %}AND GeometryType(source) ~ 'LINESTRING'{% endif %}
                AND source @ (SELECT ST_Expand(centre, 300000 * metre) {{ frame }}
                              AND ST_DWithin(projected(centre, 4326, metre), (SELECT centre FROM projection), 10))
            THEN ST_Transform(source, {{ target }})
            WHEN NOT ST_IsEmpty(source) THEN projected(source, {{ target }}, (SELECT metre {{ frame }}))
        END AS drawn
    FROM sent {{ PLANNED_APART }}
)
{% if layer.found.movable %}, moved AS (
    -- A layer in another datum has a row in `alignment` if it must move to fit the others.
    SELECT object_id, source, coalesce(ST_Affine(drawn, a[1], a[2], a[3], a[4], a[5], a[6]), drawn) AS drawn
    FROM placed, coalesce((SELECT affine FROM {{ table("alignment") }} WHERE layer = {{ layer.key }})) AS a {{ PLANNED_APART }}
)
{% endif %}
{% set placed = ("moved" if layer.found.movable else "placed")|sql %}
{% if kind == "point" %}
SELECT object_id, ST_GeometryN(drawn, 1) AS geom, ST_NumGeometries(source) AS parts, false AS curved,
    coalesce(ST_IsEmpty(source), true) AS empty, NULL::text AS fault, NULL::geometry AS fault_at
FROM {{ placed }};
{% else %}
SELECT object_id,
    {% if kind == "line" %}
    CASE WHEN (validity).valid IS NOT false THEN drawn
        WHEN ST_Length(drawn) > 0 THEN ST_CollectionExtract(ST_MakeValid(drawn), 2) END AS geom,
    {% else %}
    CASE WHEN ST_IsValid(drawn) THEN drawn
        ELSE nullif(ST_CollectionExtract(ST_MakeValid(drawn, 'method=structure'), 3), ST_SetSRID('MULTIPOLYGON EMPTY'::geometry, {{ target }}))
    END AS geom,
    {% endif %}
    ST_NumGeometries(drawn) AS parts, coalesce(ST_HasArc(source), false) AS curved,
    coalesce(ST_IsEmpty(source), true) AS empty, (validity).reason AS fault,
    projected(ST_SetSRID((validity).location, ST_SRID(source)), {{ target }}, 1) AS fault_at
FROM (
    -- Validity is judged where the shape was drawn: projecting can part two rings that touch.
    SELECT *, CASE WHEN drawn IS NOT NULL {% if kind == "line" %}AND (ST_NumGeometries(drawn) > 1 OR NOT ST_Length(drawn) > 0){% endif %}
        THEN ST_IsValidDetail(ST_CurveToLine(source, 0.005 * (SELECT metre {{ frame }}), 1, 1)) END AS validity
    FROM {{ placed }} {{ PLANNED_APART }}
) AS judged;
{% if kind == "polygon" %}UPDATE {{ this }} SET geom = NULL WHERE ST_IsEmpty(geom);{% endif %}
{% endif %}
