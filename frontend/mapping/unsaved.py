"""A mapping between the steps of its pages. It stays in the person's session until they save it or cancel."""

import hashlib
from dataclasses import dataclass

from django.http import HttpRequest

_KEY = "unsaved_mappings"
_MOST_KEPT = 3


@dataclass
class Unsaved:
    request: HttpRequest
    name: str
    """Of the upload or the county whose mapping it is."""
    stored: str
    """The mapping as the portal has it now."""

    @property
    def text(self) -> str:
        return str(self._entry.get("text", self.stored))

    @property
    def is_outdated(self) -> bool:
        """Someone else has saved the mapping since this person began to change it."""
        return bool(self._entry) and self._entry["began_with"] != self._stored_hash

    def begin(self) -> None:
        """Notes which mapping a page shows, unless the person has changes under way."""
        if "text" not in self._entry:
            self._put({"began_with": self._stored_hash})

    def keep(self, text: str) -> None:
        self._put({"text": text, "began_with": self._entry.get("began_with", self._stored_hash)})

    def go_on_from_stored(self) -> None:
        self._put({"text": self.text, "began_with": self._stored_hash})

    def discard(self) -> None:
        self.request.session[_KEY] = self._others

    @property
    def _entry(self) -> dict[str, str]:
        return dict(self.request.session.get(_KEY, {}).get(self.name, {}))

    @property
    def _others(self) -> dict[str, dict[str, str]]:
        return {name: entry for name, entry in self.request.session.get(_KEY, {}).items() if name != self.name}

    @property
    def _stored_hash(self) -> str:
        return hashlib.sha256(self.stored.encode()).hexdigest()

    def _put(self, entry: dict[str, str]) -> None:
        self.request.session[_KEY] = dict([*self._others.items(), (self.name, entry)][-_MOST_KEPT:])
