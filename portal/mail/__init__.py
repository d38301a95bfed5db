"""Email: stored first, then delivered by a worker."""
