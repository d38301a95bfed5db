SELECT DISTINCT street, legacy_street FROM results_feature WHERE version_id = {{ version.pk }} AND street <> '' AND NOT removed
