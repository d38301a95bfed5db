"""A region of synthetic counties, with half a year of history played through the portal's own services."""
