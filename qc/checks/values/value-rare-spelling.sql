/*
title = "Rare spelling of a place"
severity = "other"
layers = ["rcl", "ssap"]
yields_to = ["value-domain", "value-format", "value-note", "address-boundary-attribute", "road-boundary-attribute"]
one_row = "mistake"
finds = """A community, a city or a county is written in a way that differs only slightly from a value that is ten times as common:
by one letter, by punctuation, or by an abbreviation such as CO for COUNTY."""
matters = "Validation compares whole values, so the rare spelling is another place, in which a caller's address is not found."
fix = "Write it as the others do."
exception = "Two places whose names really are so alike."
*/
WITH counted AS MATERIALIZED (
    SELECT *, {{ places.plain("value") }} AS plain FROM {{ table("place_count") }}
    WHERE layer = {{ layer.key }} AND key <> 'esn' AND length(value) BETWEEN 1 AND 80
), spelling AS MATERIALIZED (
    -- Two names meet when dropping a letter from either makes them one. A digit or a word of one letter is never dropped.
    SELECT key, value, written, features, {{ places.plain("overlay(value PLACING '' FROM greatest(n, 1) FOR least(n, 1))") }} AS meeting
    FROM counted, generate_series(0, CASE WHEN length(plain) > 5 THEN length(value) ELSE 0 END) AS n
    WHERE n = 0 OR substr(value, n, 1) ~ '[A-Z]' AND substr(' ' || value || ' ', n, 3) !~ '^\W.\W$'
), rare AS (
    SELECT DISTINCT ON (key, rare.value) key, rare.value, common.written AS usual, common.features
    FROM spelling AS rare JOIN spelling AS common USING (key, meeting)
    WHERE common.features >= 10 * rare.features
    ORDER BY key, rare.value, common.features DESC, common.value
)
SELECT unnest(members) AS object_id, field, written AS value, usual AS suggestion,
    format('%s of %s is %s, but %s other features have %s. Use their spelling.', field, {{ IT }}, quoted(written),
        to_char(features, 'FM999,999,999'), quoted(usual)) AS message
FROM {{ places.named(layer, table("alike", layer.key)) }} AS named JOIN rare USING (key, value)
