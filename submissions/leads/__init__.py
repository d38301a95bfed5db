"""Sources to compare a county with, and the leads that they give. No lead changes a score or a payment."""
