-- The prefixes of the house numbers on a version's roads.
SELECT DISTINCT prefix FROM {{ ALL_FEATURES }} AS f,
    unnest(ARRAY[{{ text.compared("prefix", stored("f")("prefix_l")) }}, {{ text.compared("prefix", stored("f")("prefix_r")) }}]) AS prefix
WHERE version_id = {{ version.pk }} AND prefix <> '' AND NOT removed
