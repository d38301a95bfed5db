-- The layer's pre types, of which Python keeps and spells out the abbreviated ones.
SELECT DISTINCT tidy(pre_type) AS pre_type FROM {{ table("alike", layer.key) }} WHERE tidy(pre_type) IS NOT NULL
