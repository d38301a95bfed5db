/*
title = "Full address is not its parts"
severity = "significant"
layers = ["ssap"]
codes = ["302"]
yields_to = ["value-required"]
one_row = "street"
finds = "The full address is not the number, with its prefix and suffix, and the street name. Both 12B and 12 B pass."
matters = "Call takers search by the full address. If it differs from the parts, they find another place than routing does."
fix = "Decide which is right. Then correct the parts, or rebuild the full address from them with Calculate Field."
exception = "None."
*/
{{ need("ssap", "full_address", "number", "full_name|name|legacy_name") }}
{% if layer.derived("full_address", "parts") %}{{ skip("The mapping derives the full address from the parts.") }}{% endif %}
{% set field = layer.fields.full_address %}
{% set number = address.whole_number(layer.col) %}
WITH differing AS (
    SELECT object_id, r.full_address AS value, replace(tidy(r.full_address), ' ', '') AS squeezed,
        trimmed({{ number }}) AS number, tidy({{ layer.col("full_name") }}) AS full_name,
        {{ naming.legacy_street(layer) }} AS legacy, {{ naming.street(layer) }} AS street
    FROM {{ table("raw", "ssap") }} AS r
    WHERE r.full_address IS DISTINCT FROM concat_ws(' ', {{ number }}, {{ layer.col("full_name") }})
        AND {{ naming.filled(layer, "number") }} {{ PLANNED_APART }}
)
SELECT object_id, {{ field.name }} AS field, value, better AS suggestion,
    CASE WHEN {{ hits.same_letters("value", "better") }} THEN jsonb_build_object({{ field.name }}, better) END AS fix,
    format('%s of %s is %s, but its parts give %s. Make them agree.', {{ field.name }}, {{ IT }}, quoted(value), quoted(better)) AS message
FROM differing, upper(number || ' ' || coalesce({% if "legacy_name" in profile.full_name_parts %}legacy, full_name{% else %}full_name, street{% endif %})) AS better
-- A full name that is not its parts has its own finding, so the address may follow either.
WHERE better IS NOT NULL AND coalesce(
    NOT EXISTS (SELECT FROM unnest(ARRAY[full_name, legacy{% if not layer.has("full_name") %}, street{% endif %}]) AS name
                WHERE squeezed = replace(upper(number) || name, ' ', '')) AND (squeezed IS NOT NULL OR {{ layer.requires("full_address") }}), false)
