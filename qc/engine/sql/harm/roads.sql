-- Follows each changed road to its heir, which has its identity or runs by its middle, and each address to its range.
CREATE TEMP TABLE gone_road AS SELECT *, {{ spatial.anchor("line", "geom") }} AS middle FROM old_rcl WHERE NOT stays;

CREATE TEMP TABLE heir_road AS
SELECT DISTINCT ON (old.object_id) old.object_id, new.object_id AS heir
FROM gone_road AS old JOIN fresh_rcl AS new USING (identity) WHERE ST_DWithin(old.geom, new.geom, {{ degrees(1500) }});

INSERT INTO heir_road
SELECT old.object_id, new.object_id
FROM (SELECT * FROM gone_road AS old WHERE NOT EXISTS (SELECT FROM heir_road WHERE object_id = old.object_id) {{ PLANNED_APART }}) AS old, LATERAL (
    SELECT object_id FROM fresh_rcl AS new WHERE ST_DWithin(old.middle, new.geom, {{ degrees(100) }})
    ORDER BY new.legacy_street <> old.legacy_street, ST_Distance(old.middle, new.geom) LIMIT 1
) AS new;

INSERT INTO hurt
SELECT 'rcl', 'road', '', '', false, object_id, legacy_street, NULL, middle FROM gone_road AS old
WHERE NOT EXISTS (SELECT FROM heir_road WHERE object_id = old.object_id)
    {% if "provisioning" in boundaries %}
    AND EXISTS (SELECT FROM ground WHERE layer = 'provisioning' AND NOT is_new AND ST_Intersects(ground.geom, old.middle) {{ PLANNED_APART }})
    {% endif %};

{#- A point's street is found by either of its names, and an ALI record's by the legacy name alone. -#}
{% macro sides(roads, layer) %}
SELECT f.object_id, f.legacy_street, name, side.low, side.high, side.odd, side.even, side.community, {{ address.blocks("side") }} AS block
FROM (
    SELECT road.*, attributes FROM {{ roads|sql }} AS road JOIN ({{ layer.sql|sql }}) AS whole USING (object_id)
    WHERE EXISTS (TABLE gone_road) {{ PLANNED_APART }}
) AS f, LATERAL {{ address.sides(stored("f"), profile.exception_codes, ("community", "valid")) }} AS side,
    unnest(ARRAY[f.legacy_street, nullif(f.street, f.legacy_street)]) AS name
WHERE side.addressed AND side.valid IS DISTINCT FROM 'N' AND name <> ''
{% endmacro %}
{% macro holds(side, subject) -%}
({{ side|sql }}.name, {{ side|sql }}.block) = ({{ subject|sql }}.name, {{ subject|sql }}.block) AND {{ address.holds(side, subject ~ ".number") }}
    AND (NOT {{ subject|sql }}.is_ali OR {{ side|sql }}.name = {{ side|sql }}.legacy_street)
{%- endmacro %}

CREATE TEMP TABLE old_side AS {{ sides("gone_road", before.rcl) }};
CREATE TEMP TABLE fresh_side AS {{ sides("fresh_rcl", after.rcl) }};
-- A side that is as it was has lost nothing, whatever else changed on its road.
DELETE FROM old_side AS old USING fresh_side AS new
WHERE (old.name, old.legacy_street, old.block, old.low, old.high, old.odd, old.even) = (new.name, new.legacy_street, new.block, new.low, new.high, new.odd, new.even)
    AND old.community IS NOT DISTINCT FROM new.community;
CREATE TEMP TABLE new_side AS TABLE fresh_side UNION ALL
{{ sides("(SELECT * FROM old_rcl WHERE stays AND (street IN (SELECT name FROM old_side) OR legacy_street IN (SELECT name FROM old_side)))", before.rcl) }};

CREATE TEMP TABLE subject AS
SELECT *, unnest(ARRAY[number >> 7, -1]) AS block FROM (
    SELECT false AS is_ali, object_id, name, legacy_street, number, community, geom
    FROM address, unnest(ARRAY[legacy_street, nullif(street, legacy_street)]) AS name
    UNION ALL
    SELECT true, object_id, legacy_street, legacy_street, number, community, NULL FROM telephone
) AS named WHERE EXISTS (SELECT FROM old_side) AND number > 0 AND name IN (SELECT name FROM old_side);

CREATE TEMP TABLE unheld AS
SELECT DISTINCT ON (s.is_ali, s.object_id) s.is_ali, s.object_id, s.legacy_street, s.number, s.geom,
    side.object_id AS road, side.legacy_street AS road_name, side.community, side.low, side.high
FROM subject AS s JOIN old_side AS side ON {{ holds("side", "s") }} AND coalesce(s.community = side.community, true)
ORDER BY s.is_ali, s.object_id, side.object_id;

DELETE FROM unheld USING subject AS s JOIN new_side AS side ON {{ holds("side", "s") }}
WHERE (s.is_ali, s.object_id) = (unheld.is_ali, unheld.object_id)
    AND (side.community IS NOT DISTINCT FROM unheld.community OR side.community = coalesce(s.community, side.community));

-- A road that was renamed, renumbered or given another community takes its addresses along.
INSERT INTO hurt
SELECT 'rcl', coalesce(max(CASE WHEN side.community IS NULL AND u.community IS NOT NULL THEN NULL
        WHEN side.legacy_street <> u.road_name OR side.high < u.low OR side.low > u.high THEN 'street'
        WHEN side.community <> u.community THEN 'community' END), 'range'),
    '', '', u.is_ali, u.object_id, u.legacy_street, u.number, coalesce(u.geom, old.middle)
FROM unheld AS u JOIN gone_road AS old ON old.object_id = u.road
LEFT JOIN heir_road ON heir_road.object_id = u.road LEFT JOIN fresh_side AS side ON side.object_id = heir_road.heir
GROUP BY u.is_ali, u.object_id, u.legacy_street, u.number, u.geom, old.middle;

{% if "ssap" in before %}
-- Such roads and their points must then go into use together.
INSERT INTO hurt
SELECT 'rcl', 'range', '', 'ssap', false, object_id, street, number, geom FROM hurt WHERE layer = 'rcl' AND kind = 'street' AND NOT is_ali;
INSERT INTO hurt
SELECT 'ssap', 'range', '', 'rcl', false, object_id, street, number, geom FROM hurt
WHERE layer = 'ssap' AND kind = 'street' AND object_id IN (SELECT object_id FROM hurt WHERE unless = 'ssap');
{% endif %}
