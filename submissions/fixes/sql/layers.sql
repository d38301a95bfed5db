-- The layers that the fixes of each cause change besides their own.
SELECT DISTINCT fix.rule, fix.layer, change.layer
FROM fixes_fix AS fix, jsonb_to_recordset(fix.changes) AS change (layer text)
WHERE fix.upload_id = {{ upload }} AND change.layer <> fix.layer
ORDER BY 1, 2, 3
