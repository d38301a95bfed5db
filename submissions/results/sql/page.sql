-- The count and extent of some findings, and the IDs on one page of them.
-- Parameters: those of the findings, the page's size and number, and a finding whose page is wanted instead.
WITH chosen AS MATERIALIZED ({findings}),
asked (size, number, holding) AS (VALUES (%s::integer, %s::bigint, %s::bigint)),
held AS (SELECT key, id FROM chosen WHERE id = (SELECT holding FROM asked) AND (SELECT holding FROM asked) IS NOT NULL),
whole AS (SELECT count(*), min(x) AS west, min(y) AS south, max(x) AS east, max(y) AS north FROM chosen),
page AS MATERIALIZED (
    SELECT size, coalesce(
        (SELECT (SELECT count(*) FROM chosen WHERE (key, id) < (held.key, held.id)) / size + 1 FROM held),
        greatest(1, least(number, (count + size - 1) / size))
    ) AS number
    FROM asked, whole
)
SELECT count, number,
    ARRAY(SELECT id FROM chosen ORDER BY key, id OFFSET (page.number - 1) * page.size LIMIT page.size),
    west, south, east, north
FROM whole, page
