-- Some features' values for some keys.
SELECT object_id, ARRAY[{% for key in keys %}{{ layer.col(key) }}{% if not loop.last %}, {% endif %}{% endfor %}]
FROM {{ table("raw", layer.key) }} AS r WHERE object_id = ANY({{ ids|object_ids }})
