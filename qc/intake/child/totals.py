"""Tells a report's totals, rules and footers from its records."""

import re
from collections.abc import Sequence

from qc.addresses.vocabulary import is_street_type
from qc.intake.headers import find_roles

NUMERIC_ROLES = ("tn", "npa", "number", "low", "high", "esn")
"""In these columns a word cannot be a name."""
ADDRESS_ROLES = ("address", "pre_dir", "street", "type", "post_dir", "community")

_COUNTED = (
    r"(?:no|of|all|ali|msag|count|entries|addresses|(?:number|phone|tn|record)s?|(?:row|line|range|street|customer)s)"
)
_AMOUNT = r"[\s:=]*[\d,.]*"
HINT = re.compile(r"total|count(?![yr])|sum|record|row|page|end of|number of|no\.? of|--|==|__")
"""A quick test that nearly every record fails. Ignoring case here would make it several times slower."""
LABEL = re.compile(
    rf"(?:(?:grand|sub)?[- ]?(?:totals?|count)|sum|(?:record|row) count|(?:number|no\.?) of {_COUNTED})"
    rf"(?:\.? {_COUNTED})*(?: for .*|[^:]*:)?{_AMOUNT}(?: {_COUNTED})?|records{_AMOUNT}",
    re.I,
)
GROUP_LABEL = re.compile(r".+ (?:sub-?)?(?:total|count):?", re.I)
"""As Excel's Subtotal command writes it: "ALDER ST Total"."""
POSSIBLE_NAME = re.compile(r"total|count|sum|records", re.I)
FOOTER = re.compile(r"page \d|\(?[\d,]+ (?:records?|rows?)\b", re.I)
LONE_FOOTER = re.compile(r"(?:grand )?total\b|record count|count\b|end of ", re.I)
AMOUNT = re.compile(r"[-\d\s,.]+")
BARE_COUNT = re.compile(r"\d{1,6}(?:\.0)?")
RULE = re.compile(r"[-=_+|\s]+")


class Totals:
    """For a table with these column names."""

    def __init__(self, header: Sequence[str]) -> None:
        roles = {role: header.index(name) for role, name in find_roles(header).items()}
        self._numeric = {roles[role] for role in NUMERIC_ROLES if role in roles}
        self._number = roles.get("number", roles.get("low", roles.get("address", roles.get("street"))))
        named = "street" in roles or "address" in roles
        self._address = {roles[role] for role in ADDRESS_ROLES if role in roles} if named else set(range(len(header)))

    def holds(self, row: Sequence[str]) -> bool:
        """TOTAL RD is a street, and so is TOTAL beside a type or a community. TOTAL may be a subscriber too."""
        text = "".join(row)
        if len(text) < 9 and self._is_bare_count(row, text):
            return True
        if not HINT.search(text.lower()):
            return False
        cells = {index: cell for index, each in enumerate(row) if (cell := " ".join(each.strip("*").split()))}
        words = {index: cell for index, cell in cells.items() if not AMOUNT.fullmatch(cell)}
        labels = {index for index, cell in words.items() if LABEL.fullmatch(cell)}
        if RULE.fullmatch(text) or labels & self._numeric:
            return True
        if any(is_street_type(cell.split()[-1]) for index, cell in words.items() if index not in labels):
            return False
        # A report's columns may cut through a footer, so the line is also judged whole.
        line = " ".join(text.replace("*", " ").split())
        if LABEL.fullmatch(line) or (len(cells) <= 2 and FOOTER.match(line)):
            return True
        # "120 Count" in an address's column is an address.
        grouped = (
            GROUP_LABEL.fullmatch(cell) and (index not in self._address or not re.fullmatch(r"\d+ +\w+", cell))
            for index, cell in words.items()
        )
        if len(words) == 1 and (any(grouped) or (len(cells) == 1 and LONE_FOOTER.match(line))):
            return True
        others = (words.keys() - labels) & self._address
        return bool(labels) and len(others) <= any(not POSSIBLE_NAME.fullmatch(words[index]) for index in labels)

    def _is_bare_count(self, row: Sequence[str], text: str) -> bool:
        """A small number that stands alone in its row, and is no house number."""
        return text in row and bool(BARE_COUNT.fullmatch(text)) and self._number not in (None, row.index(text))
