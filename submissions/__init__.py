"""The monthly cycle, one app to a subject."""
