"""Takes an upload from the queue to its results. The only package that calls across the other apps."""
