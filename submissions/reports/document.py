"""A report as sections of text, tables and pictures. The page, the PDF and the workbook all show the same one."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, ClassVar, Literal

from submissions.calendar.months import short_date


@dataclass(frozen=True)
class Cell:
    value: str | int | float | Decimal | None
    kind: Literal["text", "count", "percent", "decimal", "money"] = "text"
    link: str = ""
    """A path in the portal."""
    tone: str = ""
    """good, bad, warn or info."""
    note: str = ""

    @property
    def text(self) -> str:
        patterns = {"text": "{}", "count": "{:,}", "percent": "{:.2f}%", "decimal": "{:,.1f}", "money": "${:,.2f}"}
        return "–" if self.value is None else patterns[self.kind].format(self.value)

    @property
    def numeric(self) -> bool:
        return self.kind != "text"


def count(value: int | None, link: str = "") -> Cell:
    return Cell(value, "count", link if value is not None else "")


def rate(value: float | None, link: str = "", tone: str = "") -> Cell:
    return Cell(value, "percent") if value is None else Cell(value, "percent", link, tone)


def money(value: str | None) -> Cell:
    return Cell(None if value is None else Decimal(value), "money")


def outcome(passed: bool | None, yes: str = "Meets", no: str = "Below") -> Cell:
    return Cell(None) if passed is None else Cell(yes if passed else no, tone="good" if passed else "bad")


@dataclass
class Table:
    template: ClassVar[str] = "table"
    title: str
    columns: list[str]
    rows: list[list[Any]]
    """Each value is a Cell or plain text. The first of a row names it."""
    total: list[Any] = field(default_factory=list)
    note: str = ""

    def __post_init__(self) -> None:
        def cells(row: list[Any]) -> list[Cell]:
            return [value if isinstance(value, Cell) else Cell(value) for value in row]

        self.rows, self.total = [cells(row) for row in self.rows], cells(self.total)

    @property
    def headings(self) -> list[tuple[str, bool]]:
        """Each column's heading, and whether it holds numbers."""
        return [(name, any(row[n].numeric for row in self.rows)) for n, name in enumerate(self.columns)]


@dataclass
class Text:
    template: ClassVar[str] = "text"
    text: str
    title: str = ""
    tone: str = ""
    quoted: bool = False
    """Someone's own words, as opposed to the portal's."""


@dataclass
class Points:
    template: ClassVar[str] = "points"
    points: list[str]
    title: str = ""


@dataclass
class Pictures:
    template: ClassVar[str] = "pictures"
    pictures: list[dict[str, Any]]
    """Each has a `title`, and the `template` that draws the rest of it as SVG."""


Block = Table | Text | Points | Pictures


@dataclass
class Section:
    title: str
    blocks: list[Block]
    """In a workbook the title also names the sheet, so it has 31 characters at most."""
    ends_page: bool = False


@dataclass
class Document:
    title: str
    subject: str
    period: str
    region: str
    edition: str
    """Such as "Revision 2, issued on ...". It is on every page."""
    draft: bool
    verdict: Text
    stats: list[tuple[str, Cell]]
    sections: list[Section]


def day_text(iso: str) -> str:
    """A stored date, or the day of a stored time, which is kept in the region's own zone."""
    return short_date(date.fromisoformat(iso[:10]))


def time_text(iso: str) -> str:
    moment = datetime.fromisoformat(iso)
    return f"{short_date(moment)}, {f'{moment:%I:%M %p}'.lstrip('0')}"


def month_text(key: str, pattern: str = "%B %Y") -> str:
    return date.fromisoformat(f"{key}-01").strftime(pattern)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
