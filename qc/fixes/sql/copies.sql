-- The features that have the shape and the mapped values of another, apart from IDs and dates.
SELECT unnest(array_agg(object_id)) AS object_id
FROM {{ table("twin", layer.key) }} JOIN {{ table("raw", layer.key) }} AS r USING (object_id)
GROUP BY twins, ARRAY[{{ layer.cols(layer.fields|reject("in", ["nguid", "local_id", "updated", "created"])|list) }}] HAVING count(*) > 1
