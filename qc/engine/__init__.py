"""Runs a profile's checks on a county's files. The command line and the worker both come through here."""

from qc.engine.database import SCHEMA_PREFIX, cancel_run, drop_schema
from qc.engine.request import Baseline, Content, Neighbor, Progress, Request, StoredLayer
from qc.engine.run import Run, load_features, run_checks

__all__ = [
    "SCHEMA_PREFIX",
    "Baseline",
    "Content",
    "Neighbor",
    "Progress",
    "Request",
    "Run",
    "StoredLayer",
    "cancel_run",
    "drop_schema",
    "load_features",
    "run_checks",
]
