-- For each street name of this layer that is not found, the likely names among the roads (`rcl`) and points (`ssap`).
-- Names meet on keys, so that the work grows with the number of names and not with its square. By `closeness`:
-- 1 the same once abbreviated, 2 one letter off, 3 another type or directional, 4 both.
{% set by = "street" if layer.key == "ssap" else "legacy" %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH known AS MATERIALIZED (
    SELECT NULL::text AS among, NULL::text AS name, NULL::bigint AS object_id WHERE false
    {% if drawn("rcl") %}
    UNION ALL
    SELECT 'rcl', {{ by|identifier }}, min(object_id) FROM {{ table("road") }} GROUP BY 2
    {% endif %}
    {% if layer.key == "ali" and drawn("ssap") %}
    UNION ALL
    SELECT 'ssap', legacy, min(first) FROM {{ table("naming") }} GROUP BY 2
    {% endif %}
), unknown AS MATERIALIZED (
    {% if layer.key == "ssap" %}
    SELECT DISTINCT 'rcl' AS among, sent AS name FROM {{ table("street_of") }} WHERE street IS NULL
    {% else %}
    SELECT among, legacy AS name FROM {{ table("record", layer.key) }}, (SELECT DISTINCT among FROM known) AS places
    EXCEPT SELECT among, name FROM known
    {% endif %}
), word AS (
    SELECT among, name, object_id, n, coalesce(short.value, w.word) AS word,
        short.value IS NOT NULL OR w.word = ANY({{ ABBREVIATIONS.values()|unique|list }}) AS generic
    FROM (SELECT *, NULL AS object_id FROM unknown UNION ALL SELECT * FROM known WHERE EXISTS (SELECT FROM unknown)) AS names
    CROSS JOIN regexp_split_to_table(translate(left(name, 80), '.''’', ''), '[ -]+') WITH ORDINALITY AS w (word, n)
    LEFT JOIN jsonb_each_text({{ ABBREVIATIONS|json }}) AS short ON short.key = w.word
), spelling AS (
    SELECT among, name, object_id, string_agg(word, '' ORDER BY n) AS short,
        string_agg(word, '' ORDER BY n) FILTER (WHERE NOT generic) AS core
    FROM word GROUP BY among, name, object_id
), keyed AS MATERIALIZED (
    -- A digit is never dropped: FM 12 is no misspelling of FM 13.
    SELECT among, name, object_id, form.rank, overlay(form.text PLACING '' FROM greatest(n, 1) FOR least(n, 1)) AS key, n > 0 AS cut
    FROM spelling, LATERAL (VALUES (1, short), (3, core)) AS form (rank, text),
        generate_series(0, CASE WHEN length(form.text) > 4 THEN length(form.text) ELSE 0 END) AS n
    WHERE form.text IS NOT NULL AND (n = 0 OR substr(form.text, n, 1) NOT BETWEEN '0' AND '9')
), offered AS (
    SELECT * FROM (
        SELECT *, row_number() OVER (PARTITION BY among, rank, key ORDER BY cut, name) AS n FROM (
            SELECT DISTINCT * FROM keyed
            WHERE object_id IS NOT NULL AND key IN (SELECT key FROM keyed WHERE object_id IS NULL)
        ) AS asked_for
    ) AS sharing WHERE n <= 8
), pair AS (
    SELECT among, a.name, b.name AS likely, b.object_id, min(rank + (a.cut OR b.cut)::integer) AS closeness
    FROM keyed AS a JOIN offered AS b USING (among, rank, key) WHERE a.object_id IS NULL GROUP BY 1, 2, 3, 4
)
SELECT *, row_number() OVER (PARTITION BY among, name ORDER BY closeness, similarity(name, likely) DESC, likely) AS choice
FROM pair;
ANALYZE {{ this }};
