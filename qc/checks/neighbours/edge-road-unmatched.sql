/*
title = "Roads do not meet at the line"
severity = "other"
finds = "Roads of two agencies reach their common line within 50 ft of each other, and do not meet."
matters = "Dispatch cannot route a unit across the line there."
fix = "Agree on the crossing point with the neighbour, and snap both ends to it."
exception = "Two roads that really end on either side of a barrier."
*/
