-- Step 2: the subjects, which are the addresses that could get another answer. They are the entries that `is_before`.
{% import "routing.sql" as routing with context %}
{% macro on_changed_ground(geom) -%}
EXISTS (SELECT FROM changed_ground WHERE ST_Intersects(changed_ground.geom, {{ geom|sql }}) {{ PLANNED_APART }})
{%- endmacro %}

CREATE TEMP TABLE near_altered AS
SELECT street, legacy_street, number FROM listed_ssap WHERE {{ routing.on_streets_of("altered_side") }}
UNION
SELECT street, legacy_street, number FROM telephone WHERE {{ routing.on_streets_of("altered_side") }};

-- Testing a street's extent first spares testing most points.
CREATE TEMP TABLE changed_street AS
SELECT legacy_street FROM (
    SELECT legacy_street, ST_SetSRID(ST_Extent(geom), 4326) AS extent FROM listed_ssap WHERE EXISTS (TABLE changed_ground) GROUP BY legacy_street
) AS street WHERE EXISTS (SELECT FROM changed_ground WHERE geom && extent {{ PLANNED_APART }});

CREATE TEMP TABLE touched AS
SELECT legacy_street, number, bool_or(why = 'road') AS by_road, bool_or(why = 'boundary') AS by_boundary FROM (
    SELECT 'point' AS why, legacy_street, number FROM listed_ssap WHERE NOT stays
    UNION ALL
    SELECT 'road', a.legacy_street, a.number FROM {{ routing.holding("near_altered", "altered_side") }}
    UNION ALL
    SELECT 'boundary', legacy_street, number FROM (
        SELECT * FROM listed_ssap WHERE EXISTS (TABLE changed_street) AND legacy_street IN (TABLE changed_street) {{ PLANNED_APART }}
    ) AS p WHERE {{ on_changed_ground("p.geom") }}
    UNION ALL
    -- Where a record with no point lies is known only once its range is found.
    SELECT 'boundary', legacy_street, number FROM telephone AS t WHERE EXISTS (TABLE changed_ground)
        AND NOT EXISTS (SELECT FROM listed_ssap AS p WHERE (p.legacy_street, p.number) = (t.legacy_street, t.number))
) AS reasons GROUP BY legacy_street, number;

{% set is_touched = "(legacy_street, number) IN (SELECT legacy_street, number FROM touched)" %}
INSERT INTO entry {{ routing.entries("point", routing.in_use("ssap", is_touched)) }};

{% set records = "SELECT agency_id, object_id, true AS is_before, false AS is_after FROM telephone WHERE " ~ is_touched %}
INSERT INTO entry {{ routing.entries("ali", routing.whole(telephones, records)) }};

-- In a county with no points, the middle number of each side stands for its addresses.
INSERT INTO entry (id, kind, is_before, agency_id, nguid, label, street, legacy_street, number, prefix, {{ LOCALITY_KEYS|map("identifier")|join(", ") }})
SELECT nextval('routing_id'), 'side', true, agency_id, nguid, concat(prefix, number, ' ', legacy_street), street, legacy_street, number, prefix,
    {{ LOCALITY_KEYS|map("identifier")|join(", ") }}
FROM range_side AS side, LATERAL (SELECT first + (last - first) / 4 * 2 AS number FROM {{ address.lanes("side") }} AS lane LIMIT 1) AS middle
WHERE is_before AND agency_id NOT IN (SELECT agency_id FROM with_points) AND (id IN (SELECT id FROM altered_side) OR {{ on_changed_ground("side.geom") }});

-- Wireless calls come from anywhere, so a polygon's URI matters even where it has no address.
INSERT INTO entry (id, kind, is_before, agency_id, nguid, label, place)
SELECT nextval('routing_id'), 'area', true, agency_id, '', coalesce(answer ->> layer, ''), ST_PointOnSurface(geom)
FROM boundary WHERE is_before <> is_after AND answer ? (layer || '.service_uri');
ANALYZE entry;
