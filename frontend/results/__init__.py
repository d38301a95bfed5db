"""The results page, the workbench and the exception pages."""
