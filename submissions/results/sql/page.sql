-- The count and extent of some findings, and the IDs on one page of them.
-- Parameters: those of the findings, the page's size and number, and a finding whose page is wanted instead.
WITH whole AS MATERIALIZED (
    SELECT count(*), ST_Extent(place)::box3d AS box, array_agg(id ORDER BY {order}) AS ids FROM ({findings}) AS chosen
)
SELECT count, page.number, coalesce(ids[(page.number - 1) * size + 1 : page.number * size], ARRAY[]::bigint[]),
    ST_XMin(box), ST_YMin(box), ST_XMax(box), ST_YMax(box)
FROM whole, (VALUES (%s::integer, %s::bigint, %s::bigint)) AS asked (size, number, holding),
LATERAL (
    SELECT coalesce((array_position(ids, holding) - 1) / size + 1, greatest(1, least(number, (count + size - 1) / size)))
    OFFSET 0
) AS page (number)
