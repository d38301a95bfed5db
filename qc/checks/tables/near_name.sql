-- For each street name of this layer that is not found, the likely names among the roads (`rcl`) and points (`ssap`).
-- Names meet on keys, so that the work grows with the number of names and not with its square. By `closeness`:
-- 1 an equivalent spelling, 2 one letter off, 3 another type or directional, 4 both.
{% set by = "street" if layer.key == "ssap" else "legacy" %}
{% macro keys(spellings) %}(
    -- A digit is never dropped: FM 12 is no misspelling of FM 13.
    SELECT name, rank, overlay(text PLACING '' FROM greatest(n, 1) FOR least(n, 1)) AS key, n > 0 AS cut
    FROM (
        SELECT name, rank, text, generate_series(0, CASE WHEN may_slip AND length(text) > 4 THEN length(text) ELSE 0 END) AS n
        FROM {{ spellings|sql }} AS spelt, LATERAL (VALUES (1, short, true), (1, long, false), (3, core, true)) AS form (rank, text, may_slip)
        WHERE text IS NOT NULL
    ) AS place
    WHERE n = 0 OR substr(text, n, 1) NOT BETWEEN '0' AND '9'
){% endmacro %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH known AS MATERIALIZED (
    SELECT NULL::text AS among, NULL::text AS name, NULL::bigint AS object_id WHERE false
    {% if drawn("rcl") %}
    UNION ALL
    SELECT 'rcl', {{ by|identifier }}, min(object_id) FROM {{ table("road") }} WHERE {{ by|identifier }} IS NOT NULL GROUP BY 2
    {% endif %}
    {% if layer.key == "ali" and drawn("ssap") %}
    UNION ALL
    SELECT 'ssap', legacy, min(first) FROM {{ table("naming") }} WHERE legacy IS NOT NULL GROUP BY 2
    {% endif %}
), unknown AS MATERIALIZED (
    {% if layer.key == "ssap" %}
    SELECT DISTINCT 'rcl' AS among, sent_key AS name FROM {{ table("street_of") }} WHERE street IS NULL
    {% else %}
    SELECT among, legacy AS name
    FROM (SELECT DISTINCT legacy FROM {{ table("record", layer.key) }}) AS names, (SELECT DISTINCT among FROM known) AS places
    EXCEPT SELECT among, name FROM known
    {% endif %}
), word AS (
    SELECT name, n, word, word = ANY({{ GENERIC_WORDS }}) AS generic
    FROM (SELECT name FROM unknown UNION SELECT name FROM known WHERE EXISTS (SELECT FROM unknown)) AS names
    {% if layer.key == "ssap" %}CROSS JOIN LATERAL (SELECT name AS derived) AS keyed -- These names are keys already.
    {% else %}JOIN (
        TABLE {{ table("street_key", layer.key) }}
        {% if drawn("rcl") %}UNION TABLE {{ table("street_key", "rcl") }}{% endif %}
        {% if layer.key == "ali" and drawn("ssap") %}UNION TABLE {{ table("street_key", "ssap") }}{% endif %}
    ) AS keyed ON keyed.written = name{% endif %}
    CROSS JOIN string_to_table(left(keyed.derived, 80), ' ') WITH ORDINALITY AS w (word, n)
), spelling AS MATERIALIZED (
    SELECT name, string_agg(word, '' ORDER BY n) AS short,
        -- QUARRY RIDGE is kept as QUARRY RDG, and meets QUARRYRIDGE only when that is spelled out.
        string_agg(CASE WHEN generic THEN coalesce({{ EXPANSIONS|json }}::jsonb ->> word, word) ELSE word END, '' ORDER BY n) AS long,
        string_agg(word, '' ORDER BY n) FILTER (WHERE NOT generic) AS core
    FROM word GROUP BY name
), asked AS MATERIALIZED (
    SELECT * FROM unknown JOIN {{ keys("(SELECT * FROM spelling WHERE name IN (SELECT name FROM unknown))") }} AS keyed USING (name)
), offered AS (
    SELECT * FROM (
        SELECT *, row_number() OVER (PARTITION BY among, rank, key ORDER BY cut, name) AS n
        FROM (SELECT DISTINCT * FROM {{ keys("spelling") }} AS keyed WHERE (rank, key) IN (SELECT rank, key FROM asked)) AS asked_for
        JOIN known USING (name)
    ) AS sharing WHERE n <= 8
), pair AS (
    SELECT among, a.name, b.name AS likely, b.object_id, min(rank + (a.cut OR b.cut)::integer) AS closeness
    FROM asked AS a JOIN offered AS b USING (among, rank, key) GROUP BY 1, 2, 3, 4
)
SELECT *, row_number() OVER (PARTITION BY among, name ORDER BY closeness, similarity(name, likely) DESC, likely) AS choice
FROM pair
-- A street that the roads have is no misspelling of another that they have.
WHERE NOT (name IN (SELECT name FROM known WHERE among = 'rcl') AND likely IN (SELECT name FROM known WHERE among = 'rcl') AND closeness > 1);
