"""The monthly cycle: the calendar, what each county submitted, and what the region accepted."""
