-- Changes of shape that no editor makes to most of a layer: one shift for all, as a wrong coordinate system gives,
-- and roads that are turned around while their ranges stay.
{% if key == "ssap" %}
CREATE TEMP TABLE moved AS
SELECT object_id, legacy_street, number, geom, ST_X(new_geom) - ST_X(geom) AS east, ST_Y(new_geom) - ST_Y(geom) AS north
FROM point_fate WHERE GeometryType(geom) = 'POINT' AND GeometryType(new_geom) = 'POINT' AND NOT ST_DWithin(geom, new_geom, {{ degrees(30) }});
{% else %}
CREATE TEMP VIEW road_pair AS
SELECT old.*, new.object_id AS heir, new.geom AS new_geom
FROM gone_road AS old JOIN heir_road USING (object_id) JOIN fresh_rcl AS new ON new.object_id = heir_road.heir
WHERE (SELECT count(*) FROM heir_road) * 2 > (SELECT count(*) FROM old_rcl);

CREATE TEMP TABLE moved AS
SELECT object_id, legacy_street, NULL::integer AS number, middle AS geom, ST_X(new) - ST_X(old) AS east, ST_Y(new) - ST_Y(old) AS north
FROM road_pair, ST_Centroid(geom) AS old, ST_Centroid(new_geom) AS new WHERE NOT ST_DWithin(old, new, {{ degrees(30) }});

{% macro ranges(feature) %}ARRAY[{% for key in ("from_l", "to_l", "from_r", "to_r") %}{{ stored(feature)(key) }}{% if not loop.last %}, {% endif %}{% endfor %}]{% endmacro %}
CREATE TEMP TABLE turned AS
SELECT object_id, heir, legacy_street, middle FROM road_pair, ST_Points(geom) AS old, ST_Points(new_geom) AS new
WHERE ST_DWithin(ST_GeometryN(old, 1), ST_GeometryN(new, ST_NumGeometries(new)), {{ degrees(15) }})
    AND NOT ST_DWithin(ST_GeometryN(old, 1), ST_GeometryN(new, 1), {{ degrees(15) }});
INSERT INTO hurt
SELECT 'rcl', 'turned', '', '', false, turned.object_id, turned.legacy_street, NULL, middle
FROM turned JOIN ({{ before.rcl.sql|sql }}) AS old USING (object_id) JOIN ({{ after.rcl.sql|sql }}) AS new ON new.object_id = turned.heir
WHERE EXISTS (TABLE turned) AND {{ ranges("old") }} = {{ ranges("new") }};
{% endif %}

INSERT INTO hurt
SELECT {{ key }}, 'shifted', '', '', false, object_id, legacy_street, number, geom
FROM moved, (
    SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY east) AS east, percentile_disc(0.5) WITHIN GROUP (ORDER BY north) AS north FROM moved
) AS usual
WHERE point(moved.east, moved.north) <-> point(usual.east, usual.north) < (point(0, 0) <-> point(usual.east, usual.north)) / 10;
DROP TABLE moved;
