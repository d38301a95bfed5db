-- Findings by cell of a grid, each cell under its worst one, which is the one with the lowest ID.
-- Parameters: those of the findings, a cell's width and height, whether to send shapes, a pixel's width.
WITH cells AS (
    SELECT min(id) AS worst, count(*) AS count, avg(x) AS x, avg(y) AS y,
        count(*) FILTER (WHERE severity = 'critical') AS critical, count(*) FILTER (WHERE severity = 'other') AS other,
        ARRAY[min(x), min(y), max(x), max(y)] AS box
    FROM ({findings} OFFSET 0) AS finding
    GROUP BY floor(x / %s), floor(y / %s)
)
SELECT coalesce(json_agg(json_build_object(
    'id', f.id, 'severity', f.severity, 'label', f.label, 'count', count, 'at', ARRAY[y, x],
    'critical', critical, 'other', other,
    'bbox', CASE WHEN count > 1 THEN box END,
    'shape', CASE WHEN %s AND ST_Dimension(f.shape) > 0 THEN ST_AsGeoJSON(ST_Simplify(f.shape, %s, true), 7)::json END
)), '[]')::text
FROM cells
JOIN results_finding AS f ON f.id = worst
