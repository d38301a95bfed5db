"""The pages on which a county says how its own schema maps to the standard."""
