"""Downloads of findings, and the key for the live layers."""
