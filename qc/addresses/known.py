"""What a county's own roads say, by which the parser settles a doubt."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from qc.spellings import street_key
from qc.text import tidy


@dataclass(frozen=True, eq=False)
class Known:
    """Both are functions, since they are seldom needed and may have to read a layer."""

    has_street: Callable[[str], bool] | None = None
    """Whether a road is called so, in any equivalent spelling. None where there are no roads to ask."""
    prefixes: Callable[[], Collection[str]] = frozenset
    """Those of the house numbers, such as 83- and N95W, in upper case and without spaces."""

    @classmethod
    def of(cls, streets: Iterable[str] = (), prefixes: Iterable[str] = ()) -> "Known":
        keys = frozenset(map(street_key, streets))
        compared = frozenset(map(compared_prefix, prefixes))
        return cls((lambda street: street_key(street) in keys) if keys else None, lambda: compared)

    def is_street(self, words: Sequence[str]) -> bool:
        return bool(words and self.has_street and self.has_street(" ".join(words)))

    def has_prefix(self, text: str) -> bool:
        return compared_prefix(text) in self.prefixes()

    @property
    def has_numeric_prefixes(self) -> bool:
        """It writes its numbers as Hawaii and Queens do: 83-120."""
        return any(each.rstrip("-").isdigit() for each in self.prefixes())


NOTHING = Known()


def compared_prefix(prefix: str) -> str:
    return tidy(prefix).replace(" ", "")
