"""Reads a latitude and a longitude as an ALI screen, a CAD system or a phone shows them."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

_MARKS = str.maketrans(
    dict.fromkeys("′’‘`´ʹ", "'") | dict.fromkeys("″“”ʺ", '"') | dict.fromkeys("º˚*", "°") | dict.fromkeys("−–—‐‑", "-")
)
_IN_A_LINK = [
    re.compile(pattern.replace("#", r"([-+]?\d+\.\d+)"))
    # A pin comes first. The middle of the view is the place only where a link has no pin and no route.
    for pattern in (
        r"!3D#!4D#",
        r"(?:^GEO:|[?&](?:Q|LL|QUERY|COORDINATE)=(?:LOC:)?)#, ?#",
        r"[?&]MLAT=#&MLON=#",
        r"/(?:PLACE|SEARCH)/#,[ +]?#(?:[/?]|$)",
        r"^(?!.*/(?:PLACE|DIR|SEARCH)/).*(?:/@|MAP=[\d.]+/|[?&]CP=)#[,/~]#",
    )
]
_REWRITES = [
    (re.compile(pattern), text)
    for pattern, text in (
        # What a screen shows beside the place: its uncertainty, confidence and height.
        (
            r"(?:(?:\b(?:UNC|UF|RAD|CONF|CO?F|COP|ELE?V|ALT|ACC|Z)[A-Z]*[\s:=#(]*)+|±|\+/-)"
            r"\s*[-+]?[\d.]+\s*(?:%|M\b|METERS|FT|FEET)?",
            " ",
        ),
        (r"(\d\.\d+[\s,;]+-?\d+\.\d+)[\s,;]+\(?\d+(?:\.\d+)? ?(?:M|METERS|FT|FEET)?\)?$", r"\1"),
        (r"(\.\d+)(?: +\d+)? +\d+ ?%$", r"\1"),
        (r"^(-?\d{1,3}),(\d+)[; ]+(-?\d{1,3}),(\d+)$", r"\1.\2 \3.\4"),
        (r"(?<![\d.])(\d{1,3})\.(\d\d)\.(?=\d)", r"\1 \2 "),
        (r"\b(?:POINT|LL|GPS|COORD[A-Z]*|LOCATION|WPH[12]|WGS ?84|NAD ?83)\b", " "),
        (r"\bLAT[A-Z]*\s*[/,]\s*L[ON][A-Z]*", " "),
        (r"LATITUDE|LAT\.?", " Y "),
        (r"LONGITUDE|(?:LONG|LON|LNG)\.?", " X "),
        (r"(N)ORTH|(S)OUTH|(E)AST|(W)EST", r" \1\2\3\4 "),
        (r"(\d)\s*D\s*(\d+)\s*M\s*([\d.]+)\s*S", r"\1°\2'\3 "),
        (r"DEG(?:REES?)?\.?|(?<=\d)D", "°"),
        (r"MIN(?:UTES?)?\.?|(?<=\d)M", "'"),
        (r"SEC(?:ONDS?)?\.?|''", '"'),
        (r"(?<![\d.])(\d{1,3})-(\d\d?)(?:-(?=\d)|(?=\.\d))", r"\1 \2 "),
        (r"(\d) \.(\d)", r"\1.\2"),
        (r"([-+])\s+", r"\1"),
        (r"[\s,;:=/|()\[\]]+", " "),
    )
]
_TOKEN = re.compile(r"""[-+]?\d+(?:\.\d+)? ?[°'"]?|\S""", re.ASCII)
_MOST_TOKENS = 12
_NUMBER = r"\d+(?:\.\d+)?"
_ANGLE = re.compile(
    rf"""(?P<label>[XY])? ?(?P<before>[NSEW])? ?(?P<sign>[-+])?(?P<degrees>{_NUMBER}) ?(?P<mark>°)?"""
    rf"""(?: (?P<minutes>{_NUMBER}) ?'?(?: (?P<seconds>{_NUMBER}) ?"?)?)? ?(?P<after>[NSEW])? ?(?P<late_label>[XY])?""",
    re.ASCII,
)
WEST_IF_UNSIGNED = (55, 170)
"""From Newfoundland to the Aleutians. People leave out the minus that every longitude there has."""
GUAM_IS_SOUTH_OF = 17


@dataclass(frozen=True)
class _Angle:
    value: float
    axis: str
    """Y for a latitude, X for a longitude, and empty if the text does not say."""
    is_signed: bool
    is_plain: bool
    """It is a whole number and no more, as in an address."""
    form: tuple[int, bool, bool]
    """Two angles that belong together are usually written alike."""


def longitude_and_latitude(text: str) -> tuple[float, float] | None:
    """Either order will do where only one makes sense in the Americas."""
    text = unquote(text).translate(_MARKS).upper().strip()
    if link := next(filter(None, (pattern.search(text) for pattern in _IN_A_LINK)), None):
        text = f"Y {link[1]} X {link[2]}"
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    tokens = [each.strip() for each in _TOKEN.findall(text)]
    readings = [
        (first.form != second.form, place)
        for split in range(1, len(tokens) if len(tokens) <= _MOST_TOKENS else 0)
        if (first := _angle(tokens[:split])) and (second := _angle(tokens[split:])) and (place := _place(first, second))
    ]
    best = {place for unlike, place in readings if unlike == min(readings)[0]}
    return best.pop() if len(best) == 1 else None


def _angle(tokens: list[str]) -> _Angle | None:
    if not (found := _ANGLE.fullmatch(" ".join(tokens))):
        return None
    side, label = found["before"] or found["after"] or "", found["label"] or found["late_label"] or ""
    axis = "Y" if side in ("N", "S") else "X" if side else label
    if (found["before"] and found["after"]) or (found["label"] and found["late_label"]) or label not in ("", axis):
        return None
    parts = [each for each in found.group("degrees", "minutes", "seconds") if each]
    if len(parts) == 1:
        parts = _unpacked(parts[0], bool(side))
    if any("." in each for each in parts[:-1]) or any(float(each) >= 60 for each in parts[1:]):
        return None
    size = sum(float(each) / 60**place for place, each in enumerate(parts))
    is_signed = bool(side or found["sign"])
    is_plain = not (is_signed or label or found["mark"] or len(parts) > 2 or "." in parts[-1])
    form = (len(parts), bool(found["before"]), bool(found["label"]))
    return _Angle(-size if found["sign"] == "-" or side in ("S", "W") else size, axis, is_signed, is_plain, form)


def _unpacked(number: str, has_letter: bool) -> list[str]:
    """30270000 is in millionths of a degree. With a letter, 3016.2 has minutes and 301612 has seconds too."""
    whole, point, fraction = number.partition(".")
    if len(whole) in (8, 9) and not point:
        return [f"{whole[:-6]}.{whole[-6:]}"]
    if has_letter and len(whole) in (6, 7):
        return [whole[:-4], whole[-4:-2], whole[-2:] + point + fraction]
    if has_letter and len(whole) in (4, 5) and point:
        return [whole[:-2], whole[-2:] + point + fraction]
    return [number]


def _place(first: _Angle, second: _Angle) -> tuple[float, float] | None:
    if (first.is_plain and second.is_plain) or (first.axis and first.axis == second.axis):
        return None
    if first.axis or second.axis:
        is_swapped = first.axis == "X" or second.axis == "Y"
    else:
        is_swapped = abs(first.value) > 90 or (abs(first.value) > WEST_IF_UNSIGNED[0] and 0 < second.value < 55)
    north, east = (second, first) if is_swapped else (first, second)
    in_the_west = WEST_IF_UNSIGNED[0] < east.value < WEST_IF_UNSIGNED[1] and north.value > GUAM_IS_SOUTH_OF
    longitude = -east.value if in_the_west and not east.is_signed else east.value
    return (longitude, north.value) if abs(north.value) <= 90 and abs(longitude) <= 180 else None
