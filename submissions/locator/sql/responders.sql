SELECT DISTINCT coalesce({{ store.trimmed("display_name") }}, label) FROM {{ store.features(dataset, service) }} AS f
