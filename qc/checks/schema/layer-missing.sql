/*
title = "Layer missing"
severity = "critical"
layers = ["profile"]
finds = "A required layer is absent or empty, and no earlier one carries forward."
matters = "Calls cannot be placed or routed with a layer that is not there."
fix = """In the Catalog pane, copy the feature class into the geodatabase, make sure that it has features, and zip it again.
If it is there under another name, map it."""
exception = "None. Boundaries that have not changed may be left out once they have been submitted."
*/
SELECT NULL AS object_id, {{ "empty" if layer.found else "absent" }} AS reason,
    format({{ "%s has no features. Export it again with its data." if layer.found else "%s is missing. Add it to the geodatabase as %s." }},
        {{ layer.spec.label }}, {{ layer.spec.name }}) AS message
WHERE {{ layer.spec.required and not layer.present }}
