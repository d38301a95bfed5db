"""Who a user is, and how they prove it."""
