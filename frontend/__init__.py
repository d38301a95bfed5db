"""The pages and commands: views, forms, templates and static files, one package to an area."""
