"""The answer that each address gets, before and after. The gate, Routing impact and verification all read it."""

import qc.engine  # noqa: F401  The engine and this package use each other's modules, and the engine must load first.
