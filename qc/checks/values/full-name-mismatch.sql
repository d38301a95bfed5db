/*
title = "Full street name is not its parts"
severity = "significant"
layers = ["rcl", "ssap"]
codes = ["102"]
yields_to = ["value-required"]
one_row = "street"
finds = """The full street name is not the parts that the standard names, joined by spaces; or an unnamed road lacks the values
that the standard sets for one (for CAPCOG, Driveway and DRVW)."""
matters = "The call taker's map labels and searches by the full name, while routing uses the parts. They must be one street."
fix = "Decide which is right. Then correct the parts, or rebuild the full name from them with Calculate Field."
exception = "None."
*/
{% set parts = profile.full_name_parts %}
{% if not parts %}{{ skip("The standard has no full street name.") }}{% endif %}
{{ need(layer.key, "full_name", parts|select("in", ["name", "legacy_name"])|join("|")) }}
{% set field = layer.fields.full_name %}
{% if layer.derived("full_name", "parts") %}{{ skip("The mapping derives the full name from the parts.") }}{% endif %}
{% set unnamed = profile.unnamed_road.items()|selectattr(0, "in", layer.fields)|list if layer.key == "rcl" else [] %}
{% set is_unnamed %}(false {% for key, value in unnamed %}OR tidy({{ layer.col(key) }}) = upper({{ value }}) {% endfor %}){% endset %}
WITH differing AS (
    SELECT object_id, r.full_name AS value, trimmed(concat_ws(' ', {{ layer.cols(parts) }})) AS parts,
        {{ naming.filled(layer, "legacy_name" if "legacy_name" in parts else "name") }} AS named
    FROM {{ table("raw", layer.key) }} AS r
    WHERE r.full_name IS DISTINCT FROM concat_ws(' ', {{ layer.cols(parts) }}) AND {{ is_unnamed }} IS NOT true {{ PLANNED_APART }}
)
SELECT object_id, {{ field.name }} AS field, value, 'parts' AS reason, better AS suggestion,
    CASE WHEN named AND {{ hits.same_letters("value", "better") }} THEN jsonb_build_object({{ field.name }}, better) END AS fix,
    CASE WHEN named THEN format('%s of %s is %s, but its parts give %s. Make them agree.', {{ field.name }}, {{ IT }}, quoted(value), quoted(better))
        ELSE format('%s of %s is %s, but %s is empty. Fill in the parts.', {{ field.name }}, {{ IT }}, quoted(value),
            {{ layer.name("legacy_name" if "legacy_name" in parts else "name") }}) END AS message
FROM differing, LATERAL (SELECT CASE WHEN named THEN {{ hits.written(field, "parts", profile) }} END) AS written (better)
WHERE CASE WHEN tidy(value) IS NULL THEN named AND {{ layer.requires("full_name") }}
    WHEN named THEN tidy(value) <> tidy(parts)
    ELSE {{ not layer.requires("legacy_name" if "legacy_name" in parts else "name") }} END
{% if unnamed %}
UNION ALL
SELECT object_id, {{ field.name }}, r.full_name, 'unnamed', NULL, NULL,
    format('%s is partly marked as an unnamed road. Put its name in every name field, or mark it as unnamed with %s.', {{ IT }},
        concat_ws(', '{% for key, value in unnamed %}, format('%s in %s', quoted({{ value }}), {{ layer.name(key) }}){% endfor %}))
FROM {{ table("raw", layer.key) }} AS r
WHERE {{ is_unnamed }} AND (false {% for key, value in unnamed %}
    OR coalesce(tidy({{ layer.col(key) }}) <> upper({{ value }}), {{ not layer.requires(key) }}){% endfor %})
{% endif %}
