-- Give a point its road's street
-- The road runs by and holds the number, and the ALI does not have the point's spelling. A slip of a letter or a space, or
-- a type left off, may be on any number of points. Another type or directional may be a street that is missing, so there the
-- points must be few, and the road the nearest of all and the better attested. A letter that is the name is never a slip.
{% set roads, points = layers.rcl, layers.ssap %}{% set ali = table_if_any("record", "ali") %}
{% set types = " (?:%s)$"|format(PLAIN_TYPES|join("|")) %}
{% macro part(street, which) %}coalesce(substring({{ street|sql }} FROM {{ types if which == "type" else "\\m[NSEW]{1,2}\\M" }}), ''){% endmacro %}
WITH attested AS MATERIALIZED (
    SELECT coalesce(s.street, s.sent_key) AS street, sum(cardinality(n.members)) AS points
    FROM {{ table("street_of") }} AS s JOIN {{ table("sent_naming") }} AS n USING (naming) GROUP BY 1
), listed AS MATERIALIZED (
    {% if ali %}SELECT DISTINCT legacy FROM {{ ali }} WHERE legacy IS NOT NULL{% else %}SELECT '' AS legacy{% endif %}
), likely AS (
    SELECT lost.*, road.legacy AS its_legacy, coalesce(theirs.points, 0) AS points,
        {{ fixing.street_parts(roads, points) }} AS parts
    FROM {{ table("lost_point") }} AS lost JOIN {{ table("road") }} AS road ON road.object_id = lost.road
    JOIN {{ table("raw", "rcl") }} AS r ON r.object_id = lost.road
    JOIN attested AS own ON own.street = lost.sent_key LEFT JOIN attested AS theirs ON theirs.street = lost.likely,
    LATERAL (SELECT {{ part("lost.sent_key", "direction") }} = {{ part("lost.likely", "direction") }} AND CASE
        WHEN lost.sent_key = regexp_replace(lost.likely, {{ types }}, '') THEN true
        WHEN lost.closeness = 1 THEN true
        ELSE lost.closeness = 2 AND ({{ part("lost.sent_key", "type") }} IN ('', {{ part("lost.likely", "type") }})) END) AS judged (is_slip)
    WHERE lost.closeness < 4 AND lost.distance < 150
        AND lost.legacy NOT IN (TABLE listed)
        AND (lost.closeness = 1 OR ARRAY(SELECT regexp_matches(lost.sent_key, '\m[A-DF-MO-RT-VX-Z]\M|[0-9]+', 'g'))
            = ARRAY(SELECT regexp_matches(lost.likely, '\m[A-DF-MO-RT-VX-Z]\M|[0-9]+', 'g')))
        AND (is_slip OR own.points <= 2 AND (theirs.points >= own.points OR road.legacy IN (TABLE listed)) AND NOT EXISTS (
            SELECT FROM {{ table("road") }} AS nearer
            WHERE nearer.street <> lost.likely AND ST_DWithin(nearer.geom, lost.geom, lost.distance * 0.8) {{ PLANNED_APART }}))
)
SELECT {{ fixing.of_finding() }},
    {{ fixing.on_street("parts", "its_legacy") }} AS new,
    format('%s is %s away, and no road has the point''s spelling.%s', its_legacy, feet(distance),
        CASE WHEN points > 1 THEN format(' %s other points spell it as the road does.', points)
            WHEN points = 1 THEN ' Another point spells it as the road does.'
            WHEN its_legacy IN (TABLE listed) THEN ' The ALI spells it as the road does.' END) AS evidence
FROM likely JOIN open_finding AS f USING (object_id) JOIN {{ table("raw", "ssap") }} AS r USING (object_id)
WHERE f.check_id = 'address-no-street'
