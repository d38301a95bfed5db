"""The demo's own page: what to try, and the sample files."""
