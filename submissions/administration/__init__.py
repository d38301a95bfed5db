"""How a region is set up. It lies here, above the portal, because it joins tenancy to the profiles."""
