-- Step 3: each subject's point and range, before and after, found as a test call finds them.
{% import "routing.sql" as routing with context %}
CREATE TEMP TABLE found_point (subject bigint, is_after boolean, point bigint, how text);

{% macro find(is_after, how, columns, condition) %}
INSERT INTO found_point
SELECT DISTINCT ON (s.id) s.id, {{ is_after }}, p.id, {{ how }}
FROM entry AS s JOIN entry AS p USING ({{ columns|sql }})
WHERE s.is_before AND p.kind = 'point' AND p.{{ ("is_after" if is_after else "is_before")|identifier }} AND {{ condition|sql }}
    AND NOT EXISTS (SELECT FROM found_point WHERE subject = s.id AND is_after = {{ is_after }})
ORDER BY s.id, length(p.label), ST_Distance(s.place, p.place), p.identity;
{% endmacro %}
{% set address_columns = "legacy_street, number, prefix, suffix" %}
{% set in_its_town %}number > 0 AND {{ store.same_community("s", "p") }}{% endset %}

INSERT INTO found_point SELECT id, false, id, 'itself' FROM entry WHERE is_before AND kind = 'point';
{{ find(false, "building", address_columns, in_its_town) }}

-- A point is followed to its new name or number, since that is how callers will know the house. An ALI record is not.
{{ find(true, "itself", "agency_id, identity, " ~ address_columns, "s.kind = 'point'") }}
{{ find(true, "address", address_columns ~ ", unit", "s.kind = 'point' AND "|sql + in_its_town) }}
{{ find(true, "identity", "agency_id, identity", "s.kind = 'point'") }}
{{ find(true, "building", address_columns, in_its_town) }}
{{ find(true, "place", "spot", "NOT EXISTS (SELECT FROM found_point WHERE point = p.id AND is_after)") }}

-- Nothing is lost with a unit whose building stays, or with a copy.
CREATE TEMP TABLE fate AS
SELECT s.id AS subject, s.kind, old.point AS old_point, new.point AS new_point, new.how, by_road, by_boundary
FROM entry AS s LEFT JOIN touched USING (legacy_street, number)
LEFT JOIN found_point AS old ON old.subject = s.id AND NOT old.is_after
LEFT JOIN found_point AS new ON new.subject = s.id AND new.is_after
LEFT JOIN found_point AS twin ON new.how = 'address' AND twin.how = 'itself' AND twin.is_after AND twin.point = new.point
WHERE s.is_before AND twin.point IS NULL AND NOT (s.kind = 'point' AND new.how IS NOT DISTINCT FROM 'building');

-- A range is looked for only where it could differ, or where the call depends on it.
CREATE TEMP TABLE asked AS
SELECT fate.subject, moment.is_after, a.agency_id, a.street, a.legacy_street, a.number, a.prefix,
    {% for key in LOCALITY_KEYS %}a.{{ key|identifier }}, {% endfor %}CASE WHEN fate.kind = 'point' THEN a.place END AS place
FROM fate LEFT JOIN entry AS old ON old.id = old_point LEFT JOIN entry AS new ON new.id = new_point
CROSS JOIN LATERAL (VALUES (false, subject), (true, CASE WHEN fate.kind = 'point' THEN coalesce(new_point, subject) ELSE subject END)) AS moment (is_after, id)
JOIN entry AS a ON a.id = moment.id
WHERE a.number > 0 AND (by_road OR (old.answer = new.answer) IS NOT true);

{% set on_those_streets %}stays AND agency_id IN (SELECT agency_id FROM with_points) AND {{ routing.on_streets_of("asked") }}{% endset %}
INSERT INTO range_side {{ routing.sides(routing.in_use("rcl", on_those_streets)) }};
ANALYZE range_side;

CREATE TEMP TABLE found_range AS
SELECT subject, is_after, id AS side, place, ST_Azimuth(ST_ClosestPoint(geom, place), place) AS facing
FROM (
    SELECT DISTINCT ON (subject, a.is_after) subject, a.is_after, a.number, side.id, side.geom, side.side, from_number, to_number
    FROM {{ routing.holding("asked", "range_side") }}
    WHERE side.prefix = a.prefix AND CASE WHEN a.is_after THEN side.is_after ELSE side.is_before END
        AND ({{ store.same_community("a", "side") }} OR ST_DWithin(a.place, side.geom, {{ degrees(limits.SAME_TOWN_FT) }}))
    ORDER BY subject, a.is_after, {{ store.same_community("a", "side") }} DESC, ST_Distance(a.place, side.geom), side.identity, side.side
) AS side, LATERAL (SELECT {{ store.place_in_range("side", "number") }} AS place {{ PLANNED_APART }}) AS beside;

-- Both answers side by side. A call is routed from its point or, with none, from its range.
CREATE TEMP TABLE answered AS
SELECT fate.*, old_range.side AS old_side, new_range.side AS new_side, altered_side.id IS NOT NULL AS is_altered,
    coalesce(old.place, old_range.place, CASE WHEN fate.kind = 'area' THEN s.place END) AS old_place,
    coalesce(new.place, new_range.place, CASE WHEN fate.kind = 'area' THEN s.place END) AS new_place,
    old_range.place AS old_range_place, new_range.place AS new_range_place, cos(old_range.facing - new_range.facing) < 0 AS changes_side
FROM fate JOIN entry AS s ON s.id = fate.subject
LEFT JOIN entry AS old ON old.id = old_point LEFT JOIN entry AS new ON new.id = new_point
LEFT JOIN found_range AS old_range ON old_range.subject = s.id AND NOT old_range.is_after
LEFT JOIN found_range AS new_range ON new_range.subject = s.id AND new_range.is_after
LEFT JOIN altered_side ON altered_side.id = old_range.side
WHERE old_point IS NOT NULL OR old_range.side IS NOT NULL OR fate.kind = 'area';
