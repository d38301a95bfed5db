/*
title = "Segments share a stretch"
severity = "significant"
layers = ["rcl"]
codes = ["112"]
one_row = "pair"
finds = "A segment runs on top of another for over 3 ft. Exact copies are reported as duplicate geometry."
matters = "One stretch of road has two names or ranges, and the map shows only one."
fix = "Split both where they part and delete one copy of the stretch. A second name belongs in the alias table."
exception = "Roads on two decks of one bridge."
*/
SELECT DISTINCT ON (object_id) object_id, ARRAY[other] AS others, geom AS place, stretch AS shape,
    format('%s runs on top of another segment, %s, for %s. Keep only one line there.', {{ IT }}, {{ OTHER }}, feet(ST_Length(stretch))) AS message
FROM {{ table("contact") }} WHERE stacked ORDER BY object_id, ST_Length(stretch) DESC
