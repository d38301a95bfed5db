"""The Comprehensive Performance Report, for a county or for the region."""
