"""Records added and errors corrected between two submissions, by municipality."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import Count, Exists, Func, OuterRef, QuerySet, Subquery, TextField, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce, NullIf, Trim, Upper

from portal.tenancy.models import Agency
from submissions.features.models import Feature
from submissions.releases.datasets import Dataset
from submissions.reports.performance.errors import fixed_errors
from submissions.results.history import versions_of
from submissions.results.models import Finding
from submissions.results.verdicts import remembered
from submissions.uploads.models import Upload

UNINCORPORATED, COUNTY_WIDE = "Unincorporated", "Boundaries and ALI"
ADDED = {"rcl": "roads_added", "ssap": "points_added"}
COLUMNS = (*ADDED.values(), "errors_corrected")


def _municipality() -> Func:
    """A road with a city on either side is that city's, and the left one's where it has two."""
    names = [Upper(Trim(KT(f"attributes__{key}"))) for key in ("municipality", "municipality_l", "municipality_r")]
    none = [Value(text, TextField()) for text in ("", UNINCORPORATED.upper())]
    return Coalesce(*(NullIf(NullIf(name, none[0]), none[1]) for name in names), none[1], output_field=TextField())


def entities(agency: Agency, at: datetime) -> list[str]:
    """Every government in the county's accepted data: its municipal boundaries, and those that its roads name."""
    names = {UNINCORPORATED.upper()}
    for version in Dataset.accepted([agency], at).versions:
        if version.layer in ("municipal", "rcl"):
            names |= set(remembered(f"entities:{version.upload_id}:{version.pk}", partial(_named, version.pk)))
    return sorted((name.title() for name in names), key=lambda name: (name == UNINCORPORATED, name))


def _named(version: int) -> list[str]:
    return list(
        Feature.objects.filter(version=version, removed=False).values_list(_municipality(), flat=True).distinct()
    )


def activity(upload: Upload, earlier: Upload, at: datetime, between: Sequence[Upload] = ()) -> list[dict[str, Any]]:
    """A row for each municipality in which something happened, by name, then the rest of the county.

    An error counts as corrected if the upload lacks it, and the earlier one or any that came `between` had it.
    """
    new, old = versions_of(upload), versions_of(earlier)
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for layer, column in ADDED.items():
        if layer in new and layer in old:
            pair = new[layer].pk, old[layer].pk
            for name, added in remembered("added:{}:{}".format(*pair), partial(_added, *pair)):
                tally[name.title()][column] += added
    counted: list[Upload] = []
    for each in (earlier, *between):
        seen = Finding.objects.filter(upload__in=list(counted), fingerprint=OuterRef("fingerprint"))
        for name, errors in _by_place(fixed_errors(upload, each, at).filter(~Exists(seen)), each):
            tally[name]["errors_corrected"] += errors
        counted.append(each)
    names = sorted(tally, key=lambda name: (name == COUNTY_WIDE, name == UNINCORPORATED, name))
    return [{"municipality": name, **{column: tally[name][column] for column in COLUMNS}} for name in names]


def _by_place(errors: QuerySet[Finding], upload: Upload) -> Iterator[tuple[str, int]]:
    versions = {layer: version for layer, version in versions_of(upload).items() if layer in ADDED}
    for layer, version in versions.items():
        feature = Feature.objects.filter(version=version.pk, object_id=OuterRef("object_id"))
        placed = errors.filter(layer=layer).annotate(place=Subquery(feature.values_list(_municipality())))
        for name, number in placed.values_list("place").annotate(Count("id")):
            yield name.title() if name else COUNTY_WIDE, number  # A finding about a whole layer has no feature.
    if others := errors.exclude(layer__in=versions).count():
        yield COUNTY_WIDE, others


def _added(new: int, old: int) -> list[tuple[str, int]]:
    known = Feature.objects.filter(version=old, identity=OuterRef("identity"))
    added = Feature.objects.filter(~Exists(known), version=new, removed=False).annotate(place=_municipality())
    return list(added.values_list("place").annotate(Count("object_id")).order_by())
