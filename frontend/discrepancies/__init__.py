"""Reporting a fault in the map, and following it to its end."""
