"""A county's month besides its grading: the ALI extract, monthly duties, reminders, the next step, and the API."""
