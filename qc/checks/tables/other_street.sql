-- The layer's pairs of names, of which Python keeps those whose legacy name is another street's.
SELECT DISTINCT * FROM (
    SELECT {{ naming.street(layer) }} AS street, tidy(r.name) AS name, tidy(r.legacy_name) AS legacy_name, tidy({{ layer.col("legacy_type") }}) AS legacy_type
    FROM {{ table("alike", layer.key) }} AS r
) AS names WHERE name IS NOT NULL AND legacy_name <> name
