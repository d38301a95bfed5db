"""Finds a place in a set of layers, and says what a call from there would meet."""
