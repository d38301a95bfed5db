"""The three things that only a county can say about its own schema."""

import re
from dataclasses import dataclass

from qc.addresses.vocabulary import states
from qc.errors import CannotCheck
from qc.text import trimmed

DOMAIN_NAME = r"(?:[A-Za-z0-9](?:[A-Za-z0-9-]*[A-Za-z0-9])?\.)+[A-Za-z][A-Za-z0-9-]+"


@dataclass(frozen=True)
class Answers:
    county: str = ""
    state: str = ""
    nguid_domain: str = ""

    def __bool__(self) -> bool:
        return bool(self.county or self.state or self.nguid_domain)

    @classmethod
    def checked(cls, county: str = "", state: str = "", nguid_domain: str = "") -> "Answers":
        """From what a person typed. Raises CannotCheck."""
        answers = cls(trimmed(county), trimmed(state).upper(), trimmed(nguid_domain).lower())
        if answers.state and answers.state not in states():
            raise CannotCheck(
                f"“{answers.state}” is not a state abbreviation; give the state's two letters, such as TX."
            )
        if answers.nguid_domain and not re.fullmatch(DOMAIN_NAME, answers.nguid_domain):
            raise CannotCheck(
                f"“{answers.nguid_domain}” is not a domain name; give the agency's own, such as county.example."
            )
        return answers
