/*
title = "Road not split at a boundary"
severity = "significant"
layers = ["rcl"]
codes = ["201"]
finds = """A segment is not split where it crosses a zone, service, PSAP or municipal boundary. It is minor when the segment has no addresses,
or under 50 ft of it lies across. A road may stray 3 ft from a boundary that it follows. Where the standard asks, state and
county lines count too and, for a minor finding, those of the communities that the segment names."""
matters = "A side has one ESN and one municipality, so callers on the part that lies across get the wrong responders."
fix = "Split the segment at the boundary, share out its ranges and correct each part's attributes. If the boundary should follow the road, snap it to the road."
exception = "A stretch across the line that has no addresses and never will, such as a bridge."
*/
{% set keys = (ROUTING_LAYERS + profile.split_at)|unique|select("in", layers)|map("as_key", layers)|selectattr("drawn")|map(attribute="key")|list
    or skip("There is no zone, service, PSAP or municipal layer.", ROUTING_LAYERS) %}
{% set minor = ["unincorporated", "neighborhood"] %}
WITH partly AS MATERIALIZED (
    -- Zone by zone, so that GEOS keeps each one prepared.
    {% for key in keys %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ loop.index }} AS rank, {{ key }} AS layer, {{ layers[key].spec.label }} AS kind, z.object_id AS polygon, road.*
    FROM {{ table("zone", key) }} AS z, LATERAL (
        SELECT road.object_id, ST_Intersection(road.geom, z.geom) AS inside, ST_Difference(road.geom, z.geom) AS beyond
        FROM {{ table("road") }} AS road
        WHERE road.object_id = ANY(ARRAY(SELECT object_id FROM {{ table("road_near_edge") }} WHERE outline = ANY(z.outlines)))
            AND {{ dates.applies("z.period", "road.period", today) }}
            {% if key in minor %}
            -- A county that does not put these communities on its roads need not split them there.
            AND road.object_id IN (SELECT object_id FROM {{ table("raw", "rcl") }} AS r WHERE {{ naming.filled(layer, key ~ "_l") }} OR {{ naming.filled(layer, key ~ "_r") }})
            {% endif %}
            AND CASE WHEN ST_Intersects(z.core, road.geom) THEN NOT ST_Covers(z.reach, road.geom) END
        {{ PLANNED_APART }}
    ) AS road
    {% endfor %}
), clipped AS (
    -- What lies outside the provisioning boundary has a finding of its own.
    SELECT rank, layer, kind, polygon, object_id, inside, count(*) OVER (PARTITION BY object_id, layer) AS polygons,
        {% if drawn("provisioning") %}
        coalesce((SELECT ST_Intersection(beyond, t.geom) FROM {{ table("territory") }} AS t), beyond)
        {% else %}beyond{% endif %} AS beyond
    FROM partly {{ PLANNED_APART }}
), crossing AS (
    SELECT *, ST_CollectionExtract(CASE WHEN ST_Length(inside) < ST_Length(beyond) THEN inside ELSE beyond END, 2) AS across
    FROM clipped
    -- Running into a gap is the gap's fault. Only municipalities and other places have land around them that belongs to none.
    WHERE (polygons > 1 OR layer = ANY({{ ("municipal",) + profile.split_at }})) AND ST_Length(beyond) > {{ tolerance.follow_ft|metres }}
)
SELECT DISTINCT ON (object_id) object_id, layer AS other_layer, ARRAY[polygon] AS others, layer AS reason, across AS shape,
    ST_ClosestPoint(inside, beyond) AS place,
    CASE WHEN ST_Length(across) < {{ tolerance.crossing_ft|metres }} OR layer = ANY({{ minor }})
        OR object_id NOT IN (SELECT object_id FROM {{ table("side") }} WHERE addressed) THEN 'other' END AS grade,
    format('%s crosses the edge of %s (%s) and runs %s past it. Split the road at the boundary.', {{ IT }}, {{ OTHER }}, kind,
        feet(ST_Length(across))) AS message
FROM crossing ORDER BY object_id, layer = ANY({{ minor }}), round(ST_Length(across)) DESC, rank, ST_Length(inside) DESC
