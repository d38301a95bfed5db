"""The refusals that an answer from the sender can cure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qc.errors import CannotCheck
from qc.intake.model import SourceLayer

ZIP_AGAIN = "close ArcGIS, zip the whole .gdb folder again and send that"


@dataclass(frozen=True)
class Change:
    """A way in which a file no longer fits its mapping."""

    layer: str
    """The profile's layer key."""
    field: str
    """The profile's name of the field to ask about; empty to ask about the whole layer."""
    description: str


class NeedsMapping(CannotCheck):
    """The data is not in the profile's schema, and no mapping says how to read it."""

    def __init__(
        self,
        message: str,
        *,
        layers: Sequence[SourceLayer] = (),
        suggestion: str = "",
        asked: Sequence[str] = (),
        changes: Sequence[Change] = (),
        reason: str = "",
    ) -> None:
        super().__init__(message)
        self.layers = tuple(layers)
        """What the file holds."""
        self.suggestion = suggestion
        """A mapping file: what still fits of the given one, and guesses for the rest."""
        self.asked = tuple(asked)
        """The keys of the layers that this file may supply."""
        self.changes = tuple(changes)
        self.reason = reason or message
        """The cause without the cure, for a page that is itself the cure."""


class SeveralDatasets(CannotCheck):
    """The archive holds several geodatabases, and none was chosen."""

    def __init__(self, message: str, *, datasets: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.datasets = tuple(datasets)


def listed(names: Iterable[str], most: int = 5) -> str:
    """Names as they stand in a sentence: "a, b and c"."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)
