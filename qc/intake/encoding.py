"""Decodes text whose encoding is not declared, or not truly."""

import codecs

import pyarrow as pa

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {"cp1252": "Windows-1252", "cp850": "DOS 850", "mac_roman": "Mac Roman"}
"""What Excel's three kinds of CSV are written in, the likeliest first."""
LIKELY = frozenset("ÑñÁÉÍÓÚÜáéíóúü½¼¾\u2019\xa0")
"""What North American addresses hold beyond ASCII."""
ASCII = bytes(range(128))


def unicode_encoding(head: bytes) -> str:
    """The encoding that a byte-order mark or the pattern of zero bytes shows; failing those, UTF-8."""
    marked = next((encoding for mark, encoding in MARKS if head.startswith(mark)), None)
    if marked or head.count(0) < len(head) / 4:
        return marked or "utf-8"
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def code_page(data: bytes) -> str:
    """The code page in which the bytes beyond ASCII are likeliest. Statistical detectors guess wildly on so few."""
    high = data.translate(None, ASCII)[:100_000]

    def likelihood(encoding: str) -> float:
        text = high.decode(encoding, errors="replace")
        return sum(1 if each in LIKELY else 0.5 if each.isalpha() and each <= "ÿ" else 0 for each in text)

    return max(CODE_PAGES, key=likelihood)


def as_utf8(values: pa.Array) -> tuple[pa.Array, bool]:
    """A column with values that are not UTF-8 read as Windows-1252, and whether there were any."""
    if not pa.types.is_string(values.type):
        return values, False
    try:
        values.validate(full=True)
    except pa.ArrowInvalid:
        return pa.array(map(_decode, values.view(pa.binary()).to_pylist()), pa.string()), True
    return values, False


def _decode(value: bytes | None) -> str | None:
    if value is None:
        return None
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("cp1252", errors="replace")
