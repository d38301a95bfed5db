-- Step 1: the features that differ. A row that `is_before` is in use, and one that `is_after` would be.
{% import "routing.sql" as routing with context %}
SET LOCAL jit = off; SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off; SET LOCAL work_mem = '128MB';
SET LOCAL default_statistics_target = 10;
CREATE TEMP SEQUENCE routing_id CACHE 1000;
CREATE TEMP TABLE street_name (written text, derived text);

-- Each road and point in use, with whether it `stays` as it is, and the IDs of those that are new or changed.
{% for key in ADDRESSED %}
CREATE TEMP TABLE {{ ("listed_" ~ key)|identifier }} AS
SELECT old.agency_id, old.object_id, street, legacy_street, coalesce(number, 0) AS number, {% if key == "ssap" %}geom,{% endif %}
    sent.object_id IS NOT NULL AS stays, sent.agency_id AS new_agency_id, sent.object_id AS new_object_id
FROM {{ routing.in_force("(%s)"|format(before[key].brief)|sql) }} AS old
FULL JOIN (SELECT agency_id, object_id, hash FROM ({{ after[key].hashes|sql }}) AS f) AS sent USING (hash);
{% endfor %}

CREATE TEMP TABLE telephone AS
SELECT *, street AS legacy_street
FROM (SELECT agency_id, object_id, street, number FROM ({{ telephones.brief|sql }}) AS f WHERE NOT placeholder {{ PLANNED_APART }}) AS f WHERE number > 0;

-- What a call can ask for or find: points now, and later ALI records and more.
CREATE TEMP TABLE entry AS {{ routing.entries("point", routing.fresh("ssap")) }};

-- A county with no points is judged by its road sides, so all of those are read.
CREATE TEMP TABLE listed_street AS
SELECT agency_id, street, legacy_street, count(*) FILTER (WHERE number > 0) AS addresses FROM listed_ssap GROUP BY agency_id, street, legacy_street;
CREATE TEMP TABLE with_points AS SELECT agency_id, sum(addresses) AS addresses FROM listed_street WHERE addresses > 0 GROUP BY agency_id;
CREATE TEMP TABLE range_side AS
{{ routing.sides(routing.in_use("rcl", "NOT stays OR agency_id NOT IN (SELECT agency_id FROM with_points)")) }}
UNION ALL
{{ routing.sides(routing.fresh("rcl")) }};

-- A road may have changed in ways that no call can tell, such as its speed limit.
CREATE TEMP TABLE altered_side AS
SELECT * FROM range_side AS old WHERE NOT is_after AND NOT EXISTS (
    SELECT FROM range_side AS new
    WHERE new.is_after AND (new.street, new.side, new.from_number, new.to_number) = (old.street, old.side, old.from_number, old.to_number)
        AND (new.answer, new.odd, new.even, new.prefix) = (old.answer, old.odd, old.even, old.prefix)
        AND ST_DWithin(ST_StartPoint(ST_GeometryN(new.geom, 1)), ST_StartPoint(ST_GeometryN(old.geom, 1)), {{ degrees(limits.SAME_PLACE_FT) }})
        AND ST_HausdorffDistance(new.geom, old.geom) < {{ degrees(limits.SAME_PLACE_FT) }}
);

-- Each polygon's `answer`, by aspect. A boundary that is staged for later is taken as if its day had come.
{% set names = {
    "esz": "'ESN ' || "|sql + store.tidy("esn"), "municipal": store.trimmed("municipality"), "provisioning": "'inside'"|sql} %}
CREATE TEMP TABLE boundary AS
WITH sent AS (
    SELECT NULL::boolean AS is_after, 0::bigint AS agency_id, '' AS layer, NULL::geometry AS geom, NULL::timestamp AS effective,
        NULL::timestamp AS expires, NULL::jsonb AS answer WHERE false
    {% for layers in (before, after) %}{% set is_after = loop.last %}{% for key in layers if key not in ADDRESSED %}
    UNION ALL
    SELECT {{ is_after }}, agency_id, {{ key }}, geom, {{ dates.moment(stored("f")("effective")) }}, {{ dates.moment(stored("f")("expires")) }},
        jsonb_strip_nulls(jsonb_build_object(
            {{ key }}, {% if key in names %}{{ names[key] }}{% else %}coalesce({{ store.trimmed("display_name") }}, 'a responder with no name'){% endif %}
            {% for value in ("service_uri", "police", "fire", "ems") %}, {{ key ~ "." ~ value }}, {{ store.trimmed(value) }}{% endfor %}))
    FROM {{ routing.in_force("(%s)"|format(layers[key].whole)|sql) }} AS f
    {% endfor %}{% endfor %}
), dated AS (
    SELECT *, max(effective) OVER (PARTITION BY layer) AS last_staged FROM sent
)
SELECT row_number() OVER () AS id, min(agency_id) AS agency_id, layer, answer, geom, bool_or(NOT is_after) AS is_before, bool_or(is_after) AS is_after,
    bool_or(bool_or(NOT is_after)) OVER (PARTITION BY layer, upper(answer::text)) AS is_known
FROM dated WHERE {{ day is none }} OR (expires <= last_staged) IS NOT true GROUP BY layer, answer, geom;

-- The ground on which some layer's answer differs. An export leaves hairlines, which are under a square yard.
CREATE TEMP TABLE changed_ground AS
WITH differing AS (
    SELECT ST_Union(ST_MakeValid(geom)) FILTER (WHERE is_before) AS old, ST_Union(ST_MakeValid(geom)) FILTER (WHERE is_after) AS new
    FROM boundary WHERE is_before <> is_after GROUP BY layer, upper(answer::text)
)
SELECT geom FROM differing, ST_Subdivide(ST_CollectionExtract(coalesce(ST_SymDifference(old, new), old, new), 3), 64) AS geom
WHERE ST_Area(geom) > {{ degrees(limits.SAME_PLACE_FT) ** 2 }};
CREATE INDEX ON changed_ground USING gist (geom);
