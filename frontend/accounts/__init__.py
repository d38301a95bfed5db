"""A user's own account, and the two ways to get one."""
