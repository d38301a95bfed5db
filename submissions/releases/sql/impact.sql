-- Follows redrawn.sql. Locates addresses in the data before and after, as a validation function would: by a point with
-- that address, or else along a road side that holds the number. Then compares who answers at the two places.

{#- An ALI record is matched exactly: by the legacy form of a street's name, and by its community where it has one. -#}
{% macro in_community(place) -%}
CASE WHEN s.kind = 'ali' AND s.community IS NOT NULL THEN s.community = {{ place|sql }}.community
    ELSE {{ store.same_community("s", place) }} END
{%- endmacro %}

{#- The sides that validate. As a table they have statistics. As a subquery the planner may take them for one row, and then
    pairs every side with every subject, for a quarter of an hour. -#}
{% macro counted_sides(name, roads) %}
CREATE TEMP TABLE {{ name|identifier }} AS
SELECT agency_id, identity, geom, side, from_number, to_number, street_key, legacy_street, prefix, low, high, odd, even,
    {{ LOCALITY_KEYS|map("identifier")|join(", ") }}
FROM {{ store.sides(roads, profile) }} AS side WHERE validates;
{% endmacro %}

{#- Where a dataset puts each subject. -#}
{% macro locate(name, dataset, subjects) %}
CREATE TEMP TABLE {{ name|identifier }} AS
SELECT DISTINCT ON (s.id) s.id, 'ssap' AS layer, p.agency_id, p.identity, ST_GeometryN(p.geom, 1) AS place
FROM {{ subjects|sql }} AS s
JOIN (
    {% for kind, street in (("address", "street_key"), ("ali", "legacy_street")) %}{% if loop.last %}UNION ALL{% endif %}
    SELECT s.id, f.agency_id, f.identity, f.geom, f.attributes
    FROM {{ subjects|sql }} AS s
    {#- As one number, or the planner would pair each record with every row of its street's shared values. #}
    {% set wanted %}{% if kind == "ali" %}hashtextextended(f.legacy_street, f.number) IN (SELECT hashtextextended(street, number) FROM {{ subjects|sql }} AS s WHERE kind = 'ali')
        {%- else %}{{ store.on_streets("SELECT street FROM " ~ subjects ~ " AS s WHERE kind = 'address'") }}{% endif %}{% endset %}
    JOIN {{ store.keyed(store.features(dataset, "ssap", wanted)) }} AS f ON f.{{ street|identifier }} = s.street AND f.number = s.number
    WHERE s.kind = {{ kind }} AND f.geom IS NOT NULL
    {% endfor %}
) AS p USING (id),
LATERAL (SELECT p.agency_id, {{ store.locality("p") }}) AS there
WHERE {{ store.tidy("number_suffix", "p") }} = s.suffix AND {{ store.tidy("number_prefix", "p") }} = s.prefix AND {{ in_community("there") }}
ORDER BY s.id, p.agency_id <> s.agency_id, p.identity <> s.identity, {{ store.subaddress("p") }} <> s.subaddress, p.identity;

{% set near %}f.geom IS NOT NULL AND ({{ store.on_streets("SELECT street FROM pointless") }} OR f.legacy_street IN (SELECT street FROM pointless)){% endset %}
{% set their_roads = store.keyed(store.features(dataset, "rcl", near)) %}
CREATE TEMP TABLE pointless AS
SELECT * FROM {{ subjects|sql }} AS s WHERE NOT EXISTS (SELECT FROM {{ name|identifier }} AS found WHERE found.id = s.id);
{{ counted_sides("near_side", their_roads) }}
WITH best AS (
    SELECT DISTINCT ON (s.id) s.id, side.agency_id, side.identity, side.geom, side.side,
        coalesce((s.number - from_number)::float8 / nullif(to_number - from_number, 0), 0.5) AS share
    FROM near_side AS side, LATERAL (VALUES ('address', side.street_key), ('ali', side.legacy_street)) AS known (kind, street)
    JOIN pointless AS s USING (kind, street)
    WHERE {{ address.holds("side", "s.number") }} AND side.prefix = s.prefix AND {{ in_community("side") }}
    ORDER BY s.id, side.agency_id <> s.agency_id, side.identity, side.side
)
-- A road's very end is on the boundary that it was split at, so the place is kept a little inside.
INSERT INTO {{ name|identifier }}
SELECT id, 'rcl', agency_id, identity, {{ store.beside("geom", "(0.02 + 0.96 * share)", "side") }} FROM best;
DROP TABLE pointless, near_side;
{% endmacro %}

{% macro subject_columns(kind) %}
    {{ kind }} AS kind, f.agency_id, f.identity, f.nguid, f.label, f.{{ ("street" if kind == "ali" else "street_key")|identifier }} AS street,
    nullif(f.number, 0) AS number, {{ store.locality() }}, {{ store.tidy("number_prefix") }} AS prefix, {{ store.tidy("number_suffix") }} AS suffix,
    {{ store.subaddress() }} AS subaddress, ST_GeometryN(f.geom, 1) AS place
{% endmacro %}

{#- Who answers for one service at a place. In an overlap both do, and in a gap nobody. -#}
{% macro responder(table, place) %}(
    SELECT coalesce(string_agg(DISTINCT name, ' or '), '') AS name, coalesce(string_agg(DISTINCT uri, ' or '), '') AS uri
    FROM {{ table|identifier }} AS area WHERE area.layer = service AND ST_Intersects(area.geom, {{ place|sql }})
){% endmacro %}

{#- The sides of one dataset's roads that the other does not have as they are. -#}
{% macro sides_only_in(dataset, other) %}
{% set roads %}(
    SELECT * FROM {{ store.keyed(store.features(dataset, "rcl", store.among("unsettled"))) }} AS f
    WHERE NOT EXISTS (SELECT FROM {{ store.features(other, "rcl") }} AS same WHERE (same.agency_id, same.digest) = (f.agency_id, f.digest))
){% endset %}
SELECT agency_id, street_key, legacy_street, prefix, low, high, odd, even, {{ LOCALITY_KEYS|map("identifier")|join(", ") }}
FROM {{ store.sides(roads, profile) }} AS side WHERE validates
{% endmacro %}
CREATE TEMP TABLE lost_side AS {{ sides_only_in(before, after) }} EXCEPT {{ sides_only_in(after, before) }};

-- The address points that could fare differently: those that changed or went, those on redrawn ground, and those in a
-- range that changed. ALI records are far fewer, so all of them are tried.
{% set points = store.features(before, "ssap") %}
CREATE TEMP TABLE subject AS
WITH suspect AS MATERIALIZED (
    SELECT old.version_id, old.object_id
    FROM (SELECT agency_id, version_id, object_id, digest, {{ store.shape_hash("geom") }} AS shape
          FROM {{ store.features(before, "ssap", store.among("unsettled")) }} AS f {{ PLANNED_APART }}) AS old
    WHERE NOT EXISTS (
        SELECT FROM (SELECT agency_id, digest, {{ store.shape_hash("geom") }} AS shape
                     FROM {{ store.features(after, "ssap", store.among("unsettled")) }} AS f {{ PLANNED_APART }}) AS new
        WHERE (new.agency_id, new.digest, new.shape) = (old.agency_id, old.digest, old.shape))
    UNION
    SELECT f.version_id, f.object_id
    FROM redrawn, LATERAL (SELECT * FROM {{ points }} AS f WHERE ST_Intersects(f.geom, redrawn.geom) {{ PLANNED_APART }}) AS f
    UNION
    SELECT f.version_id, f.object_id FROM {{ store.keyed(points) }} AS f JOIN lost_side AS side USING (street_key)
    WHERE EXISTS (SELECT FROM lost_side) AND {{ address.holds("side", "f.number") }}
)
SELECT row_number() OVER (ORDER BY agency_id, street, number, kind, label, identity)::integer AS id, * FROM (
    SELECT {{ subject_columns("address") }} FROM {{ store.keyed(store.features(before, "ssap", store.among("suspect"))) }} AS f WHERE f.geom IS NOT NULL
    UNION ALL
    SELECT {{ subject_columns("ali") }} FROM {{ store.features(telephones, "ali") }} AS f
) AS subjects;

{{ locate("was", before, "(SELECT * FROM subject WHERE kind = 'ali')") }}
INSERT INTO was SELECT id, 'ssap', agency_id, identity, place FROM subject WHERE kind = 'address';
{{ locate("will_be", after, "subject") }}

-- A landmark or a milepost has no street and number to be looked up by, so it is followed by its identity.
INSERT INTO will_be
SELECT s.id, 'ssap', f.agency_id, f.identity, ST_GeometryN(f.geom, 1)
FROM subject AS s JOIN {{ store.features(after, "ssap") }} AS f USING (agency_id, identity)
WHERE s.kind = 'address' AND s.number IS NULL AND f.geom IS NOT NULL;

{% macro in_range(sides) %}
    SELECT s.id FROM {{ sides|sql }} AS side, LATERAL (VALUES ('address', side.street_key), ('ali', side.legacy_street)) AS known (kind, street)
    JOIN subject AS s USING (kind, street)
    WHERE {{ address.holds("side", "s.number") }} AND side.prefix = s.prefix AND {{ in_community("side") }}
{% endmacro %}
{% set near %}{{ store.on_streets("SELECT street_key FROM lost_side") }} OR f.legacy_street IN (SELECT legacy_street FROM lost_side){% endset %}
{% set on_those_streets = store.keyed(store.features(after, "rcl", near)) %}
{{ counted_sides("kept_side", on_those_streets) }}
CREATE TEMP TABLE rangeless AS {{ in_range("lost_side") }} EXCEPT {{ in_range("kept_side") }};

WITH outcome AS (
    SELECT was.id, was.place, '' AS service, '' AS before, '' AS after,
        coalesce((
            SELECT CASE a.reason WHEN 'expired' THEN 'expired' ELSE 'held' END FROM releases_adjustment AS a
            WHERE a.release_id = {{ after.release_id }} AND (a.agency_id, a.layer, a.identity) = (was.agency_id, was.layer, was.identity)
                AND a.reason IN ('held', 'not_yet', 'expired') AND a.substitute_version_id IS NULL LIMIT 1),
            CASE WHEN was.layer = 'rcl' THEN 'road'
                WHEN EXISTS (
                    SELECT FROM {{ store.features(after, "ssap") }} AS f
                    WHERE f.identity = was.identity AND f.agency_id = was.agency_id AND f.geom IS NOT NULL
                ) THEN 'readdressed' ELSE 'deleted' END) AS cause
    FROM was WHERE NOT EXISTS (SELECT FROM will_be WHERE will_be.id = was.id)
    UNION ALL
    SELECT id, was.place, 'range', '', '', 'road' FROM rangeless JOIN was USING (id) JOIN will_be USING (id)
    UNION ALL
    SELECT id, old_place, service,
        old.name || CASE WHEN old.name = new.name THEN format(' (%s)', old.uri) ELSE '' END,
        new.name || CASE WHEN old.name = new.name THEN format(' (%s)', new.uri) ELSE '' END,
        CASE WHEN unmoved = old THEN 'moved' ELSE 'boundary' END
    FROM (
        SELECT id, was.place AS old_place, will_be.place AS new_place FROM was JOIN will_be USING (id)
        WHERE NOT ST_DWithin(was.place, will_be.place, 1e-7) OR EXISTS (SELECT FROM redrawn WHERE ST_Intersects(redrawn.geom, was.place))
        {{ PLANNED_APART }}
    ) AS pair,
    unnest({{ ZONED }}) AS service,
    LATERAL {{ responder("responder_before", "old_place") }} AS old,
    LATERAL {{ responder("responder_after", "new_place") }} AS new,
    LATERAL {{ responder("responder_after", "old_place") }} AS unmoved
    WHERE old <> new
)
INSERT INTO releases_affectedaddress (impact_id, "group", cause, service, before, after, agency_id, kind, subject, label,
    community, nguid, geom)
SELECT {{ impact.pk }},
    dense_rank() OVER (ORDER BY after <> '', array_position({{ ZONED + ("range",) }}, service) NULLS FIRST, cause, before, after) AS grouped,
    cause, service, before, after, s.agency_id, s.kind, s.id, s.label, coalesce(s.community, s.municipality, ''), s.nguid, outcome.place
FROM outcome JOIN subject AS s USING (id)
ORDER BY grouped, s.id;
