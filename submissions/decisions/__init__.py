"""How every decision is tried, shown, recorded and taken back. Start at `making.py`."""
