-- The roads or points of a version that hold another name of their street in a field.
SELECT alias, street, object_id
FROM {{ ALL_FEATURES }} AS f, regexp_split_to_table({{ store.tidy("street_alias") }}, ' *[;,|] *') AS alias
WHERE version_id = {{ version.pk }} AND NOT removed AND street <> '' AND alias NOT IN ('', street, legacy_street)
