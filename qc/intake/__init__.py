"""Takes files as they are sent: archive -> layers -> mapping -> PostGIS.

`open_sources` matches files to a profile and loads them; `open_file` lists and streams any file's layers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qc.intake.errors import NeedsMapping, SeveralDatasets
from qc.intake.model import GEOMETRY, OBJECT_ID, FoundField, FoundLayer, Source, SourceField, SourceLayer

if TYPE_CHECKING:
    from qc.intake.files import SourceFile, open_file
    from qc.intake.sources import Intake, open_sources

__all__ = [
    "GEOMETRY",
    "OBJECT_ID",
    "FoundField",
    "FoundLayer",
    "Intake",
    "NeedsMapping",
    "SeveralDatasets",
    "Source",
    "SourceField",
    "SourceFile",
    "SourceLayer",
    "open_file",
    "open_sources",
]

# The reading process imports this package at every start and has no use for psycopg or pyproj.
_ON_DEMAND = {"SourceFile": "files", "open_file": "files", "Intake": "sources", "open_sources": "sources"}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_ON_DEMAND[name]}"), name)
