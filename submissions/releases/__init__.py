"""Joins the counties' accepted layers into the region's release, and shows what that will do to calls."""
