/*
title = "Both agencies claim an address"
severity = "critical"
finds = "Two agencies each have a point with the same address."
matters = "A call from that address has a location in each county."
fix = "The agency in whose provisioning boundary the building stands keeps the point, and the other deletes it."
exception = "None."
*/
