{#- Some versions of one layer with a release's adjustments, as every SELECT of `qc.routing.comparison.Features`. -#}
{% set shelves %}(
    SELECT shelf.id FROM features_shelf AS shelf JOIN results_layerversion AS version USING (agency_id, layer) WHERE version.id = ANY({{ versions|integers }})
){% endset %}
SELECT version.agency_id, {{ reading.columns() }},
    features_attributes(shared.keys, shared.shared, body.own, body.nguid) || coalesce(a.patch, '{}') AS attributes,
    CASE WHEN a.patch <> '{}' THEN md5(concat(body.hash, a.patch))::uuid ELSE body.hash END AS hash
FROM features_member AS member
JOIN results_layerversion AS version ON version.id = member.version_id
LEFT JOIN releases_adjustment AS a ON (a.release_id, a.version_id, a.object_id) = ({{ release }}::bigint, member.version_id, member.object_id)
JOIN features_body AS body ON body.shelf_id IN {{ shelves }} AND body.id = CASE WHEN a.id IS NULL THEN member.body_id
    ELSE (SELECT body_id FROM features_member WHERE (version_id, object_id) = (a.substitute_version_id, a.substitute_object_id)) END
LEFT JOIN features_sharedvalues AS shared ON shared.id = body.shared_id AND shared.shelf_id IN {{ shelves }}
WHERE member.version_id = ANY({{ versions|integers }})
