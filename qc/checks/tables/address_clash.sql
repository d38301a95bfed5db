-- Each point whose address another has while both are in force. `points` counts all that have it, and `others` are a
-- few of them. The `kind` is `same` within one community; `namesake` where a missing community is all that makes them
-- one address; or the key of the area, among the profile's `duplicates_within`, that they share across communities.
{{ need("ssap", "number", "name|legacy_name") }}
{% set points = layers.ssap %}
{% set own_places = profile.address_key|select("in", points.fields)
    |reject("in", STREET_KEYS + SUBADDRESS_KEYS + ("number_prefix", "number", "number_suffix"))|list %}
{% set by_psap = "psap" in profile.duplicates_within and drawn("psap") %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH numbered AS NOT MATERIALIZED (
    SELECT p.object_id, p.naming, n.street, p.number, p.prefix, concat(' suffix ' || nullif(p.suffix, ''), p.subaddress) AS subaddress
    FROM {{ table("point") }} AS p JOIN {{ table("naming") }} AS n USING (naming)
    WHERE p.number > 0 AND n.street IS NOT NULL AND NOT {{ dates.expired("p.period") }}
), shared AS MATERIALIZED (
    SELECT * FROM numbered WHERE (street, number) IN (SELECT street, number FROM numbered GROUP BY street, number HAVING count(*) > 1)
), addressed AS MATERIALIZED (
    SELECT object_id, naming, street, number, prefix, unit FROM shared JOIN (
        SELECT subaddress, {{ address.subaddress_key("subaddress") }} AS unit FROM (SELECT DISTINCT subaddress FROM shared) AS written
        {{ PLANNED_APART }} -- Each spelling is taken apart once.
    ) AS keyed USING (subaddress)
), repeated AS MATERIALIZED (
    SELECT a.object_id, a.street, a.number, a.prefix, p.period, p.geom, n.community, n.municipality, n.postal_code, n.esn,
        concat_ws('|', a.unit{% for key in own_places %}, coalesce({{ text.compared(key, points.col(key)) }}, ''){% endfor %}) AS rest,
        {% if by_psap %}(SELECT min(o.meaning) FROM {{ table("outline") }} AS o WHERE o.layer = 'psap' AND ST_Intersects(o.geom, p.geom))
        {% else %}NULL::text{% endif %} AS psap,
        bool_or(n.community IS NULL) OVER (PARTITION BY a.street, a.number) AS place_matters
    FROM addressed AS a JOIN {{ table("point") }} AS p USING (object_id) JOIN {{ table("naming") }} AS n ON n.naming = a.naming
    {% if own_places %}JOIN {{ table("raw", "ssap") }} AS r USING (object_id){% endif %}
    WHERE (a.street, a.number, a.prefix, a.unit) IN (
        SELECT street, number, prefix, unit FROM addressed GROUP BY street, number, prefix, unit HAVING count(*) > 1)
), local AS MATERIALIZED (
    -- Points of one locality are taken together, so that a stack of thousands forms no pairs.
    SELECT row_number() OVER () AS id, street, number, prefix, rest, period, community, municipality, postal_code, esn, psap,
        array_agg(object_id ORDER BY object_id) AS members, ST_Collect(geom) AS geom
    FROM repeated
    GROUP BY street, number, prefix, rest, period, community, municipality, postal_code, esn, psap,
        CASE WHEN place_matters AND EXISTS (SELECT FROM {{ table("naming") }} WHERE community IS NOT NULL)
            THEN ST_SnapToGrid(geom, {{ tolerance.namesake_ft|metres }}) END
), pair AS (
    SELECT a.id, b.members, b.community, ST_Distance(a.geom, b.geom) AS distance,
        CASE WHEN {{ profile.address_key|length > 0 }} THEN 'same'
            WHEN {{ address.same_community("a", "b") }}
                THEN CASE WHEN {{ address.namesakes("a", "b", table("naming"), tolerance) }} THEN 'namesake' ELSE 'same' END
            {% for key in profile.duplicates_within %}WHEN a.{{ key|identifier }} = b.{{ key|identifier }} THEN {{ key }}
            {% endfor %}END AS kind
    FROM local AS a JOIN local AS b USING (street, number, prefix, rest) WHERE {{ dates.together("a.period", "b.period") }}
), rivals AS (
    SELECT id, kind, count(*) + (kind <> 'same')::integer AS points, (array_agg(rival ORDER BY rival))[1:6] AS first,
        min(distance) AS distance, min(community) AS other_community
    FROM pair, unnest(members) AS rival WHERE kind IS NOT NULL GROUP BY id, kind HAVING kind <> 'same' OR count(*) > 1
)
SELECT object_id, kind, points, {{ hits.others("first", "object_id") }} AS others, distance, community, other_community
FROM (SELECT unnest(members) AS object_id, rivals.*, community FROM local JOIN rivals USING (id)) AS clash;
