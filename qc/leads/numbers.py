import re

_LONGEST_RUN = 20


def numbers_named(number: int, suffix: str) -> range:
    """12 with the suffix 14 or -14 is the run from 12 to 14. Any other suffix leaves the one number."""
    last = re.fullmatch(r"[-&/ ]*([0-9]{1,9})[A-Z]?", suffix) if suffix else None
    return range(number, (int(last[1]) if last and 0 < int(last[1]) - number <= _LONGEST_RUN else number) + 1)
