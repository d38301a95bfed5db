/*
title = "Both agencies use an NGUID"
severity = "critical"
finds = "Features of two agencies have the same NGUID."
matters = "The regional data keeps one feature for each NGUID, so the other is lost."
fix = "Give a feature that was copied from the neighbour a new NGUID under your own domain."
exception = "None."
*/
