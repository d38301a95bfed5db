"""The regional release, and the comparisons that an upload shares with it."""
