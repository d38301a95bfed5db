-- Follows each changed point to its heir: one with the same address, else with its identity, else in its place.
CREATE TEMP TABLE gone_point AS SELECT * FROM old_ssap WHERE NOT stays;

CREATE TEMP TABLE heir_point AS
SELECT DISTINCT ON (old.object_id) old.object_id, new.street, new.legacy_street, new.number, new.community, new.geom
FROM gone_point AS old JOIN now_ssap AS new USING (label)
WHERE old.number IS NOT NULL AND (old.community IS NULL OR old.community = new.community)
ORDER BY old.object_id, ST_Distance(old.geom, new.geom);

INSERT INTO heir_point
SELECT DISTINCT ON (old.object_id) old.object_id, new.street, new.legacy_street, new.number, new.community, new.geom
FROM gone_point AS old JOIN fresh_ssap AS new USING (identity)
WHERE ST_DWithin(old.geom, new.geom, {{ degrees(3000) }}) AND NOT EXISTS (SELECT FROM heir_point WHERE object_id = old.object_id);

INSERT INTO heir_point
SELECT old.object_id, new.*
FROM (SELECT * FROM gone_point AS old WHERE NOT EXISTS (SELECT FROM heir_point WHERE object_id = old.object_id) {{ PLANNED_APART }}) AS old, LATERAL (
    SELECT street, legacy_street, number, community, geom FROM fresh_ssap AS new
    WHERE ST_DWithin(old.geom, new.geom, {{ degrees(50) }}) ORDER BY new.geom <-> old.geom LIMIT 1
) AS new;

CREATE TEMP TABLE point_fate AS
SELECT old.object_id, old.legacy_street, old.number, old.geom, new.geom AS new_geom,
    CASE WHEN new.geom IS NULL OR old.number IS NOT NULL AND new.number IS NULL OR old.street <> '' AND new.street = ''
            OR old.community IS NOT NULL AND new.community IS NULL THEN 'gone'
        WHEN old.number <> new.number OR old.street NOT IN ('', new.street) AND old.legacy_street <> new.legacy_street THEN 'street'
        WHEN old.community <> new.community THEN 'community' END AS kind
FROM gone_point AS old LEFT JOIN heir_point AS new USING (object_id);

{% macro covered(key, is_new, place) -%}
EXISTS (SELECT FROM ground WHERE layer = {{ key }} AND is_new = {{ is_new }} AND ST_Intersects(ground.geom, {{ place|sql }}) {{ PLANNED_APART }})
{%- endmacro %}

-- A point outside the provisioning boundary serves no call, so removing it loses nothing.
INSERT INTO hurt
SELECT 'ssap', kind, '', '', false, object_id, legacy_street, number, geom FROM point_fate AS p
WHERE kind IS NOT NULL {% if "provisioning" in boundaries %}AND {{ covered("provisioning", false, "p.geom") }}{% endif %};

{% for key in boundaries if key != "municipal" %}
INSERT INTO hurt
SELECT 'ssap', 'cover', {{ key }}, CASE WHEN {{ covered(key, true, "p.new_geom") }} THEN {{ key }} ELSE '' END, false,
    object_id, legacy_street, number, new_geom
FROM (SELECT * FROM point_fate WHERE NOT ST_DWithin(geom, new_geom, {{ degrees(15) }}) {{ PLANNED_APART }}) AS p
WHERE NOT {{ covered(key, false, "p.new_geom") }} AND {{ covered(key, false, "p.geom") }};
{% endfor %}
