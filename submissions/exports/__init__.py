"""Findings as files and as a live layer, and the county's data with the suggested values applied."""
