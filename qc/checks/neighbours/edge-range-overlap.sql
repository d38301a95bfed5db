/*
title = "Both agencies claim a range"
severity = "critical"
finds = "Road sides of two agencies share a house number, with the same street name, number prefix and community."
matters = "A call from that number has a location in each county."
fix = "Agree where one county's numbers end, and correct the range on one side of the line."
exception = "None."
*/
