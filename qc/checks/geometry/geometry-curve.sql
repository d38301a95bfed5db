/*
title = "True curve"
severity = "significant"
layers = ["line", "polygon"]
codes = ["003"]
finds = "A shape has true curves. Other checks use a copy made of straight pieces."
matters = "Routing systems store only straight pieces, and each replaces a curve in its own way."
fix = "Run Densify on the feature with an offset of about a foot."
exception = "None."
*/
SELECT object_id, format('%s has true curves. Run Densify on it.', {{ IT }}) AS message
FROM {{ table("shape", layer.key) }} WHERE curved
