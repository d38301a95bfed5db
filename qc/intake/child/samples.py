"""Sample values, by which people and guesses tell what a field holds."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

SAMPLE_VALUES = 12
SAMPLE_LENGTH = 100


def commonest(values: Iterable[object]) -> list[str]:
    counts = Counter(value for value in values if value is not None)
    texts = (cell_text(value) for value, _ in counts.most_common())
    return list(islice((text[:SAMPLE_LENGTH] for text in texts if text.strip()), SAMPLE_VALUES))


def cell_text(value: object) -> str:
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    return str(value).replace("\x00", "")
