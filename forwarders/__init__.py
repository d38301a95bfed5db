"""Keeps released names working from their old places. `table.py` lists them, and `adapters/` has those that need code.

Each package imports this one first, so a program that uses an old name has nothing to set up.
"""

from forwarders.hook import install
from forwarders.table import MOVED

install(MOVED)
