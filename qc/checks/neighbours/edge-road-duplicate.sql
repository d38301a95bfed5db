/*
title = "Both agencies carry a border road's side"
severity = "significant"
finds = "Two agencies both carry the same side of a road on their common line."
matters = "The side is in the regional data twice, perhaps with different names or ranges."
fix = "Each agency keeps the range of the side that faces its own ground, and sets the other to 0-0."
exception = "None."
*/
