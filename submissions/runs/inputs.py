"""What an upload is checked with: its own files, the region's boundaries, and what carries forward."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.crypto import salted_hmac
from django.utils.text import get_text_list

from qc.engine import Request
from qc.errors import CannotCheck
from qc.intake.model import FoundLayer, Source
from qc.profiles.model import Profile
from submissions.features.models import LayerVersion
from submissions.features.reading import stored_layer
from submissions.grading import acceptance, ali_records, gate
from submissions.mappings import services as mappings
from submissions.runs.counting import count_extract
from submissions.runs.lineage import earlier_features
from submissions.uploads.files import fetch
from submissions.uploads.models import CountyBoundaries, RegionBoundaries, Upload


class Inputs:
    """The sources in order of precedence, since the first that holds a layer supplies it."""

    def __init__(self, upload: Upload, profile: Profile, folder: Path) -> None:
        self.upload, self.profile, self.folder = upload, profile, folder
        self.notes: list[str] = []
        self.boundaries = RegionBoundaries.objects.in_effect(upload.region)
        cut = CountyBoundaries.objects.filter(boundaries=self.boundaries, agency=upload.agency).first()
        self.reference = frozenset(cut.layers if cut else ()).intersection(profile.layers)
        self.region = [Source(fetch(cut.file, folder), "the region's boundaries", self.reference)] if cut else []

        whole = upload.kind != Upload.Kind.DATA
        polygons = frozenset(key for key, layer in profile.layers.items() if layer.geometry == "polygon")
        *tables, data = self._sources(upload, polygons - self.reference if whole else None)
        answers = mappings.known_answers(upload.agency)
        self.own = [*tables, replace(data, answers=answers, ask=mappings.is_asked_for(upload))]

        self.versions = {
            key: version
            for key, version in acceptance.carry_forward(upload.agency, upload.received_at, whole=whole).items()
            if key in profile.layers and key not in self.reference and not _from_region(version)
        }
        if whole and "rcl" not in self.versions:
            raise CannotCheck(
                f"Boundaries are checked against the roads and points that {upload.agency} last submitted, and it has "
                "submitted none yet; send them together as county data."
            )
        keys: dict[Upload, set[str]] = defaultdict(set)
        for key, version in self.versions.items():
            keys[version.upload].add(key)
        self.earlier = [source for each, its in keys.items() for source in self._sources(each, frozenset(its))]
        self.baseline = acceptance.baseline(upload.agency)
        if extract := upload.agency.ali_extracts.current(upload.received_at):
            count_extract(extract, profile, upload.mapping, folder)

    def _sources(self, upload: Upload, keys: frozenset[str] | None) -> list[Source]:
        """An upload's files as it was first read, for those layers or for all."""
        tables = [
            Source(fetch(stored, self.folder), name, frozenset([part]), upload.mapping)
            for part, (stored, name) in upload.sent_files.items()
            if part != "file" and (keys is None or part in keys)
        ]
        if keys is not None and not (keys := keys - set(upload.sent_files)):
            return tables
        return [
            *tables,
            Source(fetch(upload.file, self.folder), upload.file_name, keys, upload.mapping, upload.dataset),
        ]

    def request(self) -> Request:
        agency = self.upload.agency
        return Request(
            sources=[*self.region, *self.own, *self.earlier],
            profile=self.profile,
            agency=agency.slug,
            nguid_domains=tuple(agency.nguid_domains),
            today=self.upload.received_at.astimezone(self.upload.region.zone).date(),
            secret=salted_hmac("ng911qc.telephone-numbers", str(agency.pk), algorithm="sha256").digest(),
            previous={key: stored_layer(version) for key, version in self.baseline.items()},
            earlier_findings=partial(dict, gate.findings_of(self.baseline)),
            baselines=gate.baselines(agency, agency.acceptances.in_force(), self.upload.received_at),
            # Boundaries that are sent on their own are put before staff in any case.
            confirmed=self.upload.kind != Upload.Kind.DATA,
            earlier=earlier_features(self.upload, self.profile.layers, self.versions, self.baseline),
            reference=self.reference,
            in_force_on=gate.release_day(agency, self.upload.received_at),
            county=agency.name,
            neighbors=gate.neighbors(agency),
            query_seconds=settings.QUERY_SECONDS,
            expected_ali=ali_records.expected_records(agency, self.upload.received_at),
        )

    def do_without(self, error: CannotCheck) -> bool:
        """Drops an earlier file that can no longer be read, as after a change of profile."""
        source = getattr(error, "source", None)
        if source not in self.earlier:
            return False
        self.earlier.remove(source)
        self.notes.append(
            f"{self._labels(source.layers)} could not be carried forward from {source.name}, which no longer fits the "
            "region's standard; include them in your next upload."
        )
        return True

    def carried(self, layers: Mapping[str, FoundLayer]) -> dict[str, LayerVersion]:
        """The versions that the run took from earlier uploads."""
        if self.upload.kind != Upload.Kind.DATA and not any(each.source in self.own for each in layers.values()):
            raise CannotCheck(
                f"{self.upload.file_name} holds no zone, service or municipal boundaries; "
                "add the layers that changed, or send it as county data."
            )
        return {key: self.versions[key] for key, layer in layers.items() if layer.source in self.earlier}

    def credit(self, summary: dict[str, Any], carried: Mapping[str, LayerVersion]) -> None:
        """Says in the summary which layers are not the upload's own, and what it was compared with."""
        summary["compared_with"] = {key: version.pk for key, version in self.baseline.items()}
        summary["nguid_domains"] = list(self.upload.agency.nguid_domains)
        keys: dict[Upload, list[str]] = defaultdict(list)
        for key, version in carried.items():
            keys[version.upload].append(key)
            origin = {"upload": str(version.upload_id), "received_at": version.upload.received_at.isoformat()}
            _entry(summary, key)["carried_from"] = origin
        for upload, its in keys.items():
            what = "the region's adjusted boundaries" if upload.kind == Upload.Kind.ADJUSTED else "the upload"
            self.notes.append(f"{self._labels(its)}: carried forward from {what} of {self._day(upload.received_at)}.")
        if self.boundaries and self.reference:
            for key in self.reference:
                _entry(summary, key)["region_boundaries"] = self.boundaries.version
            self.notes.append(
                f"{self._labels(self.reference)}: the region's version {self.boundaries.version} of "
                f"{self._day(self.boundaries.received_at)}, used in place of any copy in the upload."
            )
        summary["notes"] = [*summary["notes"], *self.notes]

    def _labels(self, keys: Iterable[str]) -> str:
        wanted = set(keys)
        first, *rest = (layer.label for key, layer in self.profile.layers.items() if key in wanted)
        return get_text_list([first, *(each if each[:2].isupper() else each.lower() for each in rest)], "and")

    def _day(self, moment: datetime) -> str:
        local = moment.astimezone(self.upload.region.zone)
        return f"{local:%B} {local.day}, {local.year}"


def _entry(summary: dict[str, Any], key: str) -> dict[str, Any]:
    return summary["layers"].get(key) or summary.get(key) or {}


def _from_region(version: LayerVersion) -> bool:
    """Such a layer is not in its upload's file, or not as it was checked."""
    return "region_boundaries" in _entry(version.upload.summary or {"layers": {}}, version.layer)
