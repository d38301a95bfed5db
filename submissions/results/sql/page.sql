-- The count and extent of some findings, and one page of their rows. With `grouped`, one decision is one row.
-- `holding` is a finding whose page is wanted instead.
WITH chosen AS MATERIALIZED (
    SELECT f.id, f.place, f.check_id, f.status, row_number() OVER (ORDER BY {{ order|map("identifier")|join(", ") }}) AS position,
        {% if grouped %}{{ rows.key() }}{% else %}NULL::bigint{% endif %} AS shared
    FROM ({{ findings|sql }}) AS f
), alike AS MATERIALIZED (
    SELECT shared, status, min(position) AS position, count(*) AS findings, coalesce(bool_or(id = {{ holding }}), false) AS is_held,
        CASE WHEN count(*) <= {{ few }} THEN array_agg(id ORDER BY position) END AS members
    FROM chosen WHERE shared IS NOT NULL GROUP BY shared, status HAVING count(*) >= min({{ rows.fewest("check_id") }})
), listed AS MATERIALIZED (
    SELECT row_number() OVER (ORDER BY chosen.position) AS number, members, coalesce(findings, 1) AS findings,
        CASE WHEN is_held THEN {{ holding }} ELSE id END AS id
    FROM chosen LEFT JOIN alike USING (shared, status) WHERE alike.position IS NULL OR alike.position = chosen.position
), whole AS (
    SELECT count(*), ST_Extent(place)::box3d AS box, (SELECT count(*) FROM listed) AS rows FROM chosen
)
SELECT count, rows, page.number, (
        SELECT coalesce(json_agg(json_build_array(id, findings, members) ORDER BY number), '[]')::text
        FROM listed WHERE number BETWEEN (page.number - 1) * size + 1 AND page.number * size),
    ST_XMin(box), ST_YMin(box), ST_XMax(box), ST_YMax(box)
FROM whole, (VALUES ({{ size }}::integer, {{ number }}::bigint)) AS asked (size, number),
LATERAL (
    SELECT coalesce((SELECT (number - 1) / size + 1 FROM listed WHERE id = {{ holding }}), greatest(1, least(asked.number, (rows + size - 1) / size)))
    {{ PLANNED_APART }}
) AS page (number)
