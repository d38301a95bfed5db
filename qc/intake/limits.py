"""How much a file may hold. Each limit is far above what the largest county sends."""

from dataclasses import dataclass

MB = 1024**2
GB = 1024**3


@dataclass(frozen=True)
class Limits:
    unpacked_bytes: int = 10 * GB
    ratio: int = 500
    """Unpacked size to zipped size..."""
    ratio_from_bytes: int = 100 * MB
    """...once this much is unpacked. Small geodatabases are mostly padding."""
    entries: int = 20_000
    nesting: int = 3
    """Zips within zips, counting the outermost."""
    layers: int = 500
    fields: int = 2_000
    features: int = 10_000_000
    """In one layer."""
    vertices: int = 2_000_000
    """In one feature."""
    text_length: int = 32_767
    """Characters in one value."""
    table_bytes: int = 500 * MB
    """A text or Excel table."""
    memory_bytes: int = 2 * GB
    """Of the reading process."""
    cpu_seconds: int = 1_800
    silent_seconds: float = 300
    """How long the reading process may take over one step."""


LIMITS = Limits()


def size(count: int) -> str:
    return f"{count / GB:.3g} GB" if count >= GB else f"{count / MB:.3g} MB"
