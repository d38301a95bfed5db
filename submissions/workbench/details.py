"""All that is known about one finding: its feature, the features it conflicts with, and its exceptions."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

from django.db.models import Q

from portal.accounts.models import Visitor
from qc.checks import CATALOGUE
from qc.checks.catalogue import Check
from qc.profiles.model import Layer
from submissions.features.models import Feature
from submissions.fixes.models import own_layers_of
from submissions.fixes.sent_features import values_of
from submissions.results.history import versions_of
from submissions.results.models import Finding, FindingException
from submissions.results.telephones import TELEPHONE, may_see_telephones
from submissions.uploads.models import Upload

MOST_LISTED = 10


@dataclass(frozen=True)
class Attribute:
    name: str
    value: str | None
    faulty: bool = False
    suggested: bool = False
    """There is a safe new value, which may be None: no value at all."""
    suggestion: str | None = None
    own_name: str = ""
    """The county's name for the field, where a mapping reads it."""
    derived: str = ""
    """Where the value comes from, if a mapping works it out."""


@dataclass(frozen=True)
class ShownFeature:
    layer: str
    feature: Feature
    attributes: list[Attribute]
    sent: dict[str, str | None] = field(default_factory=dict)
    """Its values in the county's own fields, mapped or not. They are kept when the fixes are proven."""
    withheld: Collection[str] = ()
    """The fields that are left out of those, since they could name a telephone subscriber."""


@dataclass(frozen=True)
class Details:
    finding: Finding
    check: Check | None
    subject: ShownFeature | None
    related: list[ShownFeature]
    others: list[Finding]
    """The feature's other findings."""
    exceptions: list[FindingException]
    """Every one ever asked for, newest first, each with `status`."""
    fitting: Collection[int] = ()
    """The IDs of those whose feature has not changed since."""


def attribute_rows(
    feature: Feature, layer: Layer, *, telephones: bool, finding: Finding | None = None
) -> list[Attribute]:
    """The feature's values under the profile's field names, and the empty fields that the finding is about."""
    fix = (finding and finding.fix) or {}
    faulty = {name.strip() for name in finding.field.split(",")} | set(fix) if finding else set()
    return [
        Attribute(
            field.name, feature.attributes.get(field.key), field.name in faulty, field.name in fix, fix.get(field.name)
        )
        for field in layer.fields
        if (field.key in feature.attributes or field.name in faulty) and (telephones or field.key != TELEPHONE)
    ]


def details(upload: Upload, finding: Finding, user: Visitor) -> Details:
    """`finding` comes from `Finding.objects.of(upload)`."""
    versions, telephones = versions_of(upload), may_see_telephones(user, upload)
    own = (finding.layer, finding.object_id)
    related = [(each["layer"], each["object_id"]) for each in finding.related or []][:MOST_LISTED]
    wanted = [
        Q(version=versions[layer], object_id=id)
        for layer, id in [own, *related]
        if layer in versions and id is not None
    ]
    layers = {version.pk: layer for layer, version in versions.items()}
    features = {
        (layers[each.version_id], each.object_id): each
        for each in Feature.objects.filter(reduce(or_, wanted, Q(version__in=[])))
    }

    own_layers = own_layers_of(upload)
    sent = values_of(upload, own_layers, features)

    def shown(key: tuple[str, int | None], about: Finding | None = None) -> ShownFeature:
        rows = attribute_rows(features[key], upload.profile.layers[key[0]], telephones=telephones, finding=about)
        read = (upload.summary or {})["layers"].get(key[0], {})
        own_names, derived = read.get("own_names", {}), read.get("derived", {})
        rows = [replace(row, own_name=own_names.get(row.name, ""), derived=derived.get(row.name, "")) for row in rows]
        feature = features[key]
        if (values := sent.get((key[0], feature.object_id))) is None:
            return ShownFeature(key[0], feature, rows)
        return ShownFeature(
            key[0], feature, rows, values, own_layers.withheld(own_layers.part_with(key[0], feature.object_id))
        )

    same_feature = Finding.objects.of(upload).filter(layer=finding.layer, object_id=finding.object_id)
    exceptions = FindingException.objects.filter(agency=upload.agency_id, fingerprint=finding.fingerprint).with_status()
    return Details(
        finding=finding,
        check=CATALOGUE.get(finding.check_id),
        subject=shown(own, finding) if own in features else None,
        related=[shown(key) for key in related if key in features],
        others=list(same_feature.exclude(pk=finding.pk)[:MOST_LISTED]) if own in features else [],
        exceptions=list(exceptions.select_related("requested_by", "decided_by", "withdrawn_by").order_by("-id")),
        fitting=exceptions.fitting(Finding.objects.filter(pk=finding.pk)),
    )
