"""When things are due: each month's windows, holidays, extensions, and the months that a county owes."""
