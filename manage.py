#!/usr/bin/env python
"""The `ng911qc` command, for a checkout."""

from portal.cli import main

if __name__ == "__main__":
    main()
