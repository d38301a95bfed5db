"""ALI records, by their addresses. A telephone number is read only for the workbook."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Self

from django.db.models import Func, Q, QuerySet, TextField, Value

from portal.tenancy.models import Agency
from qc.engine.sent import MATCH_KEYS
from qc.spellings import street_key
from qc.text import compared
from submissions.features.models import Feature, LayerVersion
from submissions.grading.ali_records import OWN_RATE
from submissions.results.history import versions_of
from submissions.uploads.models import Upload

FIELDS = {
    "number_prefix": "Number prefix",
    "number": "House number",
    "number_suffix": "Number suffix",
    "street": "Street",
    "community": "Community",
    "esn": "ESN",
    "state": "State",
}
MATCH_CHECKS = ("ali-no-road", "ali-no-address")
Values = Mapping[str, str]
"""By the keys of FIELDS."""


def address_of(values: Values) -> str:
    number = "".join(values.get(key, "") for key in ("number_prefix", "number"))
    line = " ".join(filter(None, [number, values.get("number_suffix"), values.get("street")]))
    return ", ".join(filter(None, [line, values.get("community")]))


def agrees(values: Values, wanted: Values) -> bool:
    """Case, spacing and an ESN's zeros aside."""
    return all(compared(key, values.get(key, "")) == compared(key, text) for key, text in wanted.items())


@dataclass(frozen=True)
class Record:
    object_id: int
    line: str
    """A keyed hash of its telephone number. Empty where the extract has no numbers."""
    values: dict[str, str]
    telephone: str

    @classmethod
    def of(cls, feature: Feature) -> Self:
        values = {key: " ".join((feature.attributes.get(key) or "").split()) for key in FIELDS}
        return cls(feature.object_id, feature.identity.partition("#")[0], values, feature.attributes.get("tn") or "")


@dataclass(frozen=True)
class Extract:
    """The ALI records that an upload was checked with."""

    upload: Upload
    version: LayerVersion

    @classmethod
    def of(cls, upload: Upload) -> Self | None:
        """None if it has none, or if they are not the county's whole extract."""
        summary = upload.summary or {}
        rates = [(summary.get("ali") or {}).get(f"{kind}_rate") or 0 for kind in ("road", "address")]
        is_short = summary.get("checks", {}).get("ali-count-drop", {}).get("findings")
        version = versions_of(upload).get("ali") if max(rates) >= OWN_RATE and not is_short else None
        return cls(upload, version) if version else None

    @classmethod
    def latest(cls, agency: Agency) -> Self | None:
        uploads = agency.uploads.checked().filter(kind=Upload.Kind.DATA, pruned_at=None, layers__layer="ali")
        found = filter(None, map(cls.of, uploads.order_by("-received_at").iterator(chunk_size=5)))
        best = None
        for each in found:
            if best and each.upload.received_at < best.sent_at:
                break
            best = each if not best or each.sent_at > best.sent_at else best
        return best

    @cached_property
    def sent_at(self) -> datetime:
        """When the county sent these records. A copy with fixes, or a new check of the same file, brings no newer."""
        upload, uploads = self.version.upload, self.upload.agency.uploads
        while upload.fixed_from and (original := uploads.filter(pk=upload.fixed_from).first()):
            upload = original
        return uploads.filter(file=upload.file.name).earliest("received_at").received_at

    @property
    def lacks(self) -> set[str]:
        """The fields for which it has no column."""
        return set(MATCH_KEYS) - set(self.upload.summary["ali"].get("matched_on", MATCH_KEYS))

    @property
    def _features(self) -> QuerySet[Feature]:
        return Feature.objects.filter(version=self.version, placeholder=False).order_by("object_id")

    @cached_property
    def has_telephones(self) -> bool:
        return self._features.exclude(identity__startswith="#").exists()

    def has_street(self, street: str) -> bool:
        return self._features.filter(street=street).exists()

    def spelling_of(self, street: str) -> str:
        """How the records write it."""
        written = self._features.order_by("street").values_list("street", flat=True).distinct()
        return next((each for each in written if street_key(each) == street_key(street)), street)

    def with_ids(self, object_ids: Iterable[int]) -> list[Record]:
        return [Record.of(each) for each in self._features.filter(object_id__in=list(object_ids))]

    def on_lines(self, lines: Iterable[str]) -> list[Record]:
        line = Func("identity", Value("#"), Value(1), function="split_part", output_field=TextField())
        return [Record.of(each) for each in self._features.alias(line=line).filter(line__in=set(lines) - {""})]

    def at(self, values: Values) -> list[Record]:
        """Those with all these values, among which are a number and a street."""
        number = values.get("number", "")
        near = Q(number=int(number)) if re.fullmatch(r"[1-9][0-9]{0,8}", number) else Q(number=None) | Q(number=0)
        found = self._features.filter(near, street=compared("street", values.get("street", "")))
        return [record for record in map(Record.of, found) if agrees(record.values, values)]
