/*
title = "House number is 0 or less"
severity = "significant"
layers = ["ssap"]
yields_to = ["value-domain", "value-format"]
finds = """A point's house number is 0 or below. It is minor for a fraction such as 0 1/2, and for a landmark or a milepost where the
standard lets those go without a number."""
matters = "No caller has that address, so the building cannot be found by it. The point also escapes the duplicate and range checks."
fix = "Enter the real number. If the site has none, remove the point or, for a landmark, set the number to null."
exception = "A site that is waiting for its number."
*/
{{ need("ssap", "number") }}
SELECT object_id, {{ layer.name("number") }} AS field, r.number AS value,
    CASE WHEN p.number = 0 AND (p.suffix ~ '^[0-9]/[0-9]$' OR {{ not layer.requires("number") }}
        AND ({{ naming.filled(layer, "landmark") }} OR {{ naming.filled(layer, "milepost") }})) THEN 'other' END AS grade,
    format('%s of %s is %s, which is not a house number. Enter the real number, or remove the point.', {{ layer.name("number") }}, {{ IT }},
        btrim(r.number)) AS message
FROM {{ table("point") }} AS p JOIN {{ table("raw", "ssap") }} AS r USING (object_id)
WHERE CASE WHEN coalesce(p.number, 0) = 0 THEN decimal_number(trimmed(r.number)) <= 0 END
    AND object_id IN (SELECT object_id FROM {{ table("point") }} WHERE coalesce(number, 0) = 0)
