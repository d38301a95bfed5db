"""The pages and commands: views, forms, templates and static files, one package to an area."""

import forwarders  # noqa: F401 - keeps released names working from their old places.
