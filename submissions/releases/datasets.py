"""A set of layers that can be queried as one, whether it is a release or a county's upload."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Self

from django.db import connection

from portal.tenancy.models import Agency
from qc.engine.derived import add_derived
from qc.engine.templates import ADDRESSED
from qc.spellings import street_key
from submissions.features.models import LayerVersion
from submissions.grading.acceptance import TELEPHONE_TABLES
from submissions.grading.models import Acceptance
from submissions.releases.models import Release
from submissions.releases.statements import render
from submissions.results.history import versions_of
from submissions.uploads.models import Upload


@dataclass(frozen=True)
class Dataset:
    versions: tuple[LayerVersion, ...] = ()
    release_id: int | None = None
    """The release whose adjustments apply to them."""

    @classmethod
    def of_release(cls, release: Release | None) -> Self:
        if release is None:
            return cls()
        return cls(tuple(each.version for each in release.layers.select_related("version")), release.pk)

    @classmethod
    def of_upload(cls, upload: Upload) -> Self:
        return cls(tuple(versions_of(upload).values()))

    @classmethod
    def accepted(cls, agencies: Iterable[Agency], at: datetime | None = None) -> Self:
        """The counties' accepted map layers, now or as they stood at that time."""
        standing = Acceptance.objects.filter(agency__in=agencies).exclude(layer__in=TELEPHONE_TABLES).in_force(at)
        latest = standing.order_by("agency_id", "layer", "-current_from", "-id").distinct("agency_id", "layer")
        versions = LayerVersion.objects.filter(pk__in=latest.values("version"))
        return cls(tuple(versions.order_by("agency_id", "layer")))

    @property
    def layers(self) -> list[str]:
        return list(dict.fromkeys(version.layer for version in self.versions))

    def only(self, agencies: Iterable[Agency]) -> Self:
        ids = {agency.pk for agency in agencies}
        return replace(self, versions=tuple(each for each in self.versions if each.agency_id in ids))

    def with_versions(self, versions: Iterable[LayerVersion]) -> Self:
        """The same, with these in place of their counties' versions of the same layers."""
        merged = {(each.agency_id, each.layer): each for each in (*self.versions, *versions)}
        return replace(self, versions=tuple(merged.values()))

    def key_streets(self) -> None:
        """Lets statements take equivalent spellings of these layers' streets as one. Call it within `workspace`."""
        names = render("unkeyed_streets", versions=[each.pk for each in self.versions if each.layer in ADDRESSED])
        add_derived(connection.connection, "street_key", names, street_key)

    def sql(self, *layers: str, where: str = "") -> str:
        """A SELECT of the layers' features, with `agency_id` and `version_id` before the usual columns.

        `where` is a condition on the stored feature `f`. It is met before the attributes are put together, which takes
        most of a pass's time, and which a join with the result would have done for every feature.
        """
        versions = tuple((each.pk, each.agency_id) for each in self.versions if each.layer in layers)
        return _select(versions, self.release_id, where)


@lru_cache(maxsize=256)
def _select(versions: tuple[tuple[int, int], ...], release: int | None, where: str) -> str:
    return render("features", agencies=dict(versions), release=release, where=where)
