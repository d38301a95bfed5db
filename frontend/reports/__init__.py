"""The monthly performance reports and the quarterly reports."""
