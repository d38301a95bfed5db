{#- What lies near some changes to one layer. Each has a number `n`, its feature, and perhaps a shape in the layer's own
    coordinate system. The rows are by `kind`:

    near     a feature whose findings the change may alter
    beyond   one that must be there for those findings to be right
    ground   the cells that a change to a boundary lies in -#}
{% import "sql/fixing.sql" as fixing with context %}
{% set kind = layer.spec.geometry %}
{# An overshoot is told from a junction by what lies three times as far as a loose end is looked for. #}
{% set from_road = 3 * tolerance.dangle_ft|metres + 1 %}
{% set from_boundary = [tolerance.served_land_ft, 2 * tolerance.follow_ft]|max|metres + 1 %}
WITH given AS (
    SELECT n, object_id, ST_Transform(ST_SetSRID(nullif(operand, '')::geometry, l.srid), (SELECT srid FROM {{ table("projection") }})) AS operand
    FROM unnest({{ numbers|integers }}, {{ ids|object_ids }}, {{ operands }}) AS given (n, object_id, operand)
    JOIN loaded AS l ON l.layer = {{ layer.key }}
), changed AS MATERIALIZED (
    SELECT n, {% if kind == "polygon" %}coalesce(operand, s.geom){% else %}unnest(ARRAY[operand, s.geom]){% endif %} AS geom
    FROM given LEFT JOIN {{ table("shape", layer.key) }} AS s USING (object_id)
), piece AS MATERIALIZED (
    SELECT n, {% if kind == "polygon" %}ST_Subdivide(ST_MakeValid(geom), 32){% else %}geom{% endif %} AS geom FROM changed WHERE geom IS NOT NULL
), near AS MATERIALIZED (
    SELECT 0 AS n, '' AS layer, 0::bigint AS object_id, NULL::geometry AS geom WHERE false
    {% for key, own_kind in (("rcl", "line"), ("ssap", "point")) if drawn(key) and kind in ("polygon", own_kind) %}
    UNION ALL
    SELECT n, {{ key }}, other.* FROM piece, LATERAL (
        SELECT object_id, geom FROM {{ table("road") if key == "rcl" else table("point_index") }} AS other
        WHERE ST_DWithin(other.geom, piece.geom, {{ {"polygon": from_boundary, "line": from_road, "point": 1}[kind] }}) {{ PLANNED_APART }}
    ) AS other
    {% endfor %}
)
SELECT n, 'near' AS kind, layer, array_agg(DISTINCT object_id) AS ids FROM near GROUP BY n, layer
{% if drawn("rcl") %}
UNION ALL
SELECT n, 'beyond', 'rcl', array_agg(DISTINCT other.object_id) FROM near, LATERAL (
    SELECT object_id FROM {{ table("road") }} AS other WHERE ST_DWithin(other.geom, near.geom, {{ from_road }}) {{ PLANNED_APART }}
) AS other WHERE near.layer = 'rcl' GROUP BY n
{% endif %}
{% if kind == "polygon" %}
UNION ALL
SELECT n, 'ground', '', {{ fixing.cells("changed.geom") }} FROM changed WHERE geom IS NOT NULL
{% endif %}
