-- The layer's street names, of which Python keeps those that hold a word of another field.
SELECT DISTINCT {% for key in ("name", "pre_dir", "pre_type", "post_type", "post_dir") %}tidy({{ layer.col(key) }}) AS {{ key|identifier }}{% if not loop.last %}, {% endif %}{% endfor %}
FROM {{ table("alike", layer.key) }} AS r WHERE strpos(tidy(r.name), ' ') > 0
