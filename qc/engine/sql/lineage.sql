-- Finds the earlier feature behind each one whose ID has changed, so that it keeps its identity. An NGUID that the
-- mapping derives is put back to what it was. Where a pairing is in doubt, the feature is new.
-- The view `earlier` has the county's recent features, each with an `age` that is 0 for the newest.
{% set raw, id = table("raw", layer.key), layer.id_key %}
{% set trusts_ids = not layer.derived(id, "object_id") %}
{% set kind = layer.spec.geometry if layer.drawn else "table" %}
{#- How far a reshaped road or a moved point may be from where it was, and an address that was put on its house. #}
{% set reshaped, readdressed = 100|metres, 1000|metres %}

CREATE TEMP TABLE sent ON COMMIT DROP AS
SELECT r.object_id, {{ naming.natural_key(layer) }} COLLATE "C" AS key FROM {{ raw }} AS r;

-- All but the features that have the ID which they were first known by.
CREATE TEMP TABLE loose ON COMMIT DROP AS
SELECT sent.object_id, sent.key AS sent_key, old.*
FROM (SELECT * FROM sent WHERE key IS NOT NULL) AS sent FULL JOIN (
    SELECT age, object_id AS old_id, identity COLLATE "C", nguid, label, digest, geom,
        upper({% if id == "nguid" %}coalesce(nullif(nguid, ''), identity){% else %}trimmed(attributes ->> 'local_id'){% endif %} COLLATE "C") AS key
    FROM earlier WHERE strpos(identity, '#') = 0 -- An ID that was missing or used twice points to no one feature.
) AS old ON old.key = sent.key
{% if trusts_ids %}WHERE sent.key IS NULL OR old.identity IS DISTINCT FROM old.key OR old.key IS NULL{% endif %};

CREATE TEMP TABLE gone ON COMMIT DROP AS
SELECT DISTINCT ON (age, old_id) age, old_id AS object_id, identity, key, nguid, label, digest,
    {% if layer.drawn %}projected(geom, (SELECT srid FROM {{ table("projection") }}), 1e9){% else %}NULL::geometry{% endif %} AS geom
FROM loose WHERE old_id IS NOT NULL AND EXISTS (SELECT FROM loose WHERE object_id IS NOT NULL)
    {% if trusts_ids %}AND NOT EXISTS (SELECT FROM sent WHERE sent.key = loose.identity){% endif %};

CREATE TEMP TABLE come ON COMMIT DROP AS
SELECT r.object_id, key, {{ naming.label(layer) }} AS label, {{ naming.digest(layer) }} AS digest,
    {% if layer.drawn %}s.geom{% else %}NULL::geometry AS geom{% endif %},
    {% if layer.derives_nguid %}r.id_form{% else %}NULL::text AS id_form{% endif %}, {{ layer.col("nguid") }} AS nguid
FROM (
    SELECT min(object_id) AS object_id, sent_key AS key FROM loose WHERE object_id IS NOT NULL
    GROUP BY sent_key HAVING min(object_id) = max(object_id)
) AS own JOIN {{ raw }} AS r USING (object_id)
{% if layer.drawn %}JOIN {{ table("shape", layer.key) }} AS s USING (object_id){% endif %}
WHERE EXISTS (TABLE gone);

CREATE TEMP TABLE pair (object_id bigint, identity text COLLATE "C") ON COMMIT DROP;

{#- Pairs the features that are left and are `alike`. If several are, they pair in order only where nothing tells them apart. #}
{% macro pair_by(alike, in_order=false) %}
INSERT INTO pair
WITH unpaired AS (
    SELECT true AS is_new, object_id, NULL AS identity, NULL::integer AS age, md5(concat_ws('|', {{ alike|sql }}))::uuid AS alike
    FROM come WHERE NOT EXISTS (SELECT FROM pair WHERE pair.object_id = come.object_id)
    UNION ALL
    SELECT false, object_id, identity, age, md5(concat_ws('|', {{ alike|sql }}))::uuid
    FROM gone WHERE NOT EXISTS (SELECT FROM pair WHERE pair.identity = gone.identity)
), numbered AS (
    SELECT *, row_number() OVER (PARTITION BY alike, is_new ORDER BY object_id) AS turn, count(*) OVER (PARTITION BY alike) AS members
    FROM (SELECT *, min(age) OVER (PARTITION BY alike) AS newest FROM unpaired) AS aged WHERE is_new OR age = newest
)
SELECT DISTINCT ON (identity) object_id, identity
FROM (
    SELECT min(object_id) FILTER (WHERE is_new) AS object_id, min(identity) AS identity, min(age) AS age
    FROM numbered WHERE {{ in_order }} OR members = 2 GROUP BY alike, turn HAVING count(*) = 2
) AS found ORDER BY identity, age;
{% endmacro %}

{% set place = "ST_AsTWKB(geom, 0)" %}
{{ pair_by("key" if trusts_ids else "key, digest, " ~ place) }}
{{ pair_by("digest, " ~ place, in_order=true) }}
{{ pair_by("label, " ~ place) }}

{% if layer.drawn %}
-- What is left has either its place or its name as before, and pairs if neither has another that is as much like it.
CREATE TEMP TABLE left_over ON COMMIT DROP AS SELECT * FROM gone WHERE NOT EXISTS (SELECT FROM pair WHERE pair.identity = gone.identity);
CREATE INDEX ON left_over USING gist (geom);
INSERT INTO pair
WITH new AS MATERIALIZED (
    SELECT * FROM come WHERE NOT EXISTS (SELECT FROM pair WHERE pair.object_id = come.object_id)
), near AS (
    SELECT new.object_id, old.identity, old.age, new.label = old.label AS has_name, new.digest = old.digest AS has_values,
        CASE WHEN ST_Expand(new.geom, {{ reshaped }}) ~ old.geom AND ST_Expand(old.geom, {{ reshaped }}) ~ new.geom
            THEN ST_HausdorffDistance(new.geom, old.geom) END AS moved
    FROM new, LATERAL (SELECT * FROM left_over WHERE geom && ST_Expand(new.geom, {{ 1 if kind == "polygon" else reshaped }}) {{ PLANNED_APART }}) AS old
    {% if kind == "point" %}
    UNION ALL
    SELECT new.object_id, old.identity, old.age, true, new.digest = old.digest, {{ reshaped }}
    FROM new JOIN left_over AS old USING (label) WHERE label ~ '^\S*[1-9]' AND ST_DWithin(new.geom, old.geom, {{ readdressed }})
    {% endif %}
), likely AS (
    SELECT object_id, identity, max(ARRAY[coalesce(moved <= 1, false)::integer, has_name::integer, has_values::integer, -age]) AS likeness
    FROM near WHERE moved <= 1 OR has_name AND ({{ kind == "polygon" }} OR moved <= {{ reshaped }}) GROUP BY object_id, identity
)
SELECT object_id, identity FROM (
    SELECT *, count(*) OVER (PARTITION BY object_id ORDER BY likeness DESC) AS of_new,
        count(*) OVER (PARTITION BY identity ORDER BY likeness DESC) AS of_old
    FROM likely
) AS ranked WHERE of_new = 1 AND of_old = 1;
{% endif %}

{% if kind == "line" %}
-- A road that was cut back or drawn on still has its name, and the shorter line lies mostly along the longer.
INSERT INTO pair
WITH along AS (
    SELECT DISTINCT new.object_id, old.identity
    FROM come AS new JOIN left_over AS old ON old.label = new.label AND old.geom && new.geom
    WHERE NOT EXISTS (SELECT FROM pair WHERE pair.object_id = new.object_id)
        AND NOT EXISTS (SELECT FROM pair WHERE pair.identity = old.identity)
        AND 2 * ST_Length(ST_Intersection(ST_Buffer(old.geom, 1, 'endcap=flat'), new.geom)) > least(ST_Length(old.geom), ST_Length(new.geom))
)
SELECT object_id, identity FROM (
    SELECT *, count(*) OVER (PARTITION BY object_id) AS of_new, count(*) OVER (PARTITION BY identity) AS of_old FROM along
) AS counted WHERE of_new = 1 AND of_old = 1;
{% endif %}

{% if not trusts_ids %}{{ pair_by("key, label") }}{% endif %}

CREATE UNLOGGED TABLE {{ this }} AS
SELECT * FROM (
    SELECT DISTINCT ON (come.object_id) come.object_id, come.key, pair.identity, come.nguid AS sent_nguid, coalesce(gone.nguid, come.nguid) AS nguid
    FROM pair JOIN come USING (object_id)
    -- A mapping that has been given another domain or form since is followed.
    LEFT JOIN gone ON gone.identity = pair.identity AND gone.nguid <> ''
        AND starts_with(gone.nguid, split_part(id_form, '{}', 1)) AND starts_with(reverse(gone.nguid), reverse(split_part(id_form, '{}', 2)))
    ORDER BY come.object_id, gone.age DESC
) AS followed WHERE identity <> key OR nguid <> sent_nguid
{% if not trusts_ids %}
UNION ALL
-- An export has given a new feature the OBJECTID that another had.
SELECT object_id, key, key || upper(mark), nguid,
    coalesce(left(nguid, length(nguid) - length(tail)) || mark || tail, nguid)
FROM come, split_part(id_form, '{}', 2) AS tail, LATERAL (SELECT '-' || left(md5(concat(digest, {{ place|sql }})), 8)) AS own (mark)
WHERE NOT EXISTS (SELECT FROM pair WHERE pair.object_id = come.object_id) AND key IN (SELECT unnest(ARRAY[key, identity]) FROM gone)
{% endif %};

{% if layer.derives_nguid %}
UPDATE {{ fixed(("own_" if layer.is_grouped else "raw_") ~ layer.key) }} AS r SET nguid = followed.nguid
FROM {{ this }} AS followed WHERE followed.object_id = r.object_id AND followed.nguid <> sent_nguid;
{% endif %}
