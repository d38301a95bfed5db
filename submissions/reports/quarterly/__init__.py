"""The report that a county sends with each quarterly invoice."""
