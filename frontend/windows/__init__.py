"""Home pages, the months of the cycle, and the calendar."""
