import re
from functools import cache
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError

_LABEL = r"[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?"
_DOMAIN = re.compile(rf"{_LABEL}(?:\.{_LABEL})+", re.IGNORECASE | re.ASCII)
# The origin goes into the content security policy, so it is held to the characters that are safe there.
_TILE_URL = re.compile(
    rf"(?P<origin>https?://{_LABEL}(?:\.{_LABEL})*(?::\d{{1,5}})?)/[^\s\"'<>]*", re.IGNORECASE | re.ASCII
)


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def validate_time_zone(name: str) -> None:
    if name not in time_zones():
        raise ValidationError("That is not a time zone. Use a name such as America/Chicago.")


def validate_domains(domains: object) -> None:
    if not isinstance(domains, list):
        raise ValidationError("Give a list of domain names.")
    for domain in domains:
        if not isinstance(domain, str) or not _DOMAIN.fullmatch(domain):
            raise ValidationError(f"“{domain}” is not a domain name such as county.example.gov.")


def tile_origin(url: str) -> str | None:
    match = _TILE_URL.fullmatch(url)
    return match["origin"] if match else None


def validate_tile_url(url: str) -> None:
    if not tile_origin(url) or sorted(re.findall(r"\{[^}]*\}", url.replace("{-y}", "{y}"))) != ["{x}", "{y}", "{z}"]:
        raise ValidationError("Give a tile address such as https://imagery.example.gov/tiles/{z}/{x}/{y}.png.")
