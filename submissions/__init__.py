"""The monthly cycle, one app to a subject."""

import forwarders  # noqa: F401 - keeps released names working from their old places.
