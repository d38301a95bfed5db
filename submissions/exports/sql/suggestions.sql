-- One row for each feature of a layer that has a suggestion. Every column holds the value that the field should have,
-- changed or not, so that after a join the whole column can be copied across.
SELECT layer, nguid, object_id::{id_type} AS object_id, label, changed {columns}
FROM (
    SELECT layer, object_id, nguid, label, attributes,
        jsonb_object_agg(field, new_value) AS fixed, string_agg(field, ', ' ORDER BY field) AS changed
    FROM ({changes}) AS change
    WHERE layer = ANY(%s)
    GROUP BY layer, object_id, nguid, label, attributes
) AS feature
ORDER BY layer, object_id
