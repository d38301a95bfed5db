"""Each release in the form that one receiver needs, and word to that receiver."""
