/*
title = "Gap between neighbours"
severity = "critical"
finds = "The provisioning, PSAP or service boundaries of two agencies do not meet, beyond the tolerance."
matters = "A call from the strip between them belongs to neither, and falls to a default route."
fix = "Agree on the line with the neighbour, and snap both sides to the region's provisioning boundary."
exception = "Ground that a third authority serves."
*/
