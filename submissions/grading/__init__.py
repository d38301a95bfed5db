"""What each county submitted, what the region accepted, and each month's result. Start at `decide.py`."""
