/*
title = "Overlap between neighbours"
severity = "critical"
finds = "The provisioning, PSAP or service boundaries of two agencies overlap, beyond the tolerance."
matters = "A call from the overlap has two routes."
fix = "Agree on the line with the neighbour, and clip both sides to the region's provisioning boundary."
exception = "None."
*/
