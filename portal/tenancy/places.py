"""Adding, changing and removing a region's counties and PSAPs."""

from collections.abc import Iterable, Iterator

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.text import slugify

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.memberships import revoke
from portal.tenancy.models import Agency, Psap, Region


def settle_slug(place: Region | Agency | Psap, rivals: models.QuerySet) -> None:
    """Give a new place a free short name. It never changes, since scripts and findings' fingerprints hold it."""
    if place.pk:
        if not rivals.filter(pk=place.pk, slug=place.slug).exists():
            raise ValidationError({"slug": "A short name cannot be changed."})
        return
    place.slug = (place.slug or slugify(place.name.removesuffix(" County"))[:50]).lower()
    if not place.slug:
        raise ValidationError({"slug": "Give a short name of letters, digits and hyphens."})
    if rivals.filter(slug=place.slug).exists():
        raise ValidationError({"slug": f"The short name “{place.slug}” is in use. Give another."})


@transaction.atomic
def save_agency(by: User, agency: Agency) -> Agency:
    verb = "changed" if agency.pk else "added"
    settle_slug(agency, Agency.objects.all())
    agency.full_clean()
    agency.nguid_domains = list(dict.fromkeys(domain.lower() for domain in agency.nguid_domains))
    agency.save()
    domains = ", ".join(agency.nguid_domains) or "any"
    record(by, f"county-{verb}", agency.region, f"{verb.title()} {agency}. NGUID domains: {domains}.", agency)
    return agency


@transaction.atomic
def save_psap(by: User, psap: Psap, agencies: Iterable[Agency]) -> Psap:
    verb, agencies = "changed" if psap.pk else "added", list(agencies)
    if any(agency.region_id != psap.region_id for agency in agencies):
        raise ValidationError({"agencies": f"A PSAP can serve only counties of {psap.region}."})
    settle_slug(psap, psap.region.psaps.all())
    psap.full_clean()
    psap.save()
    psap.agencies.set(agencies)
    served = ", ".join(map(str, agencies)) or "no county"
    record(by, f"psap-{verb}", psap.region, f"{verb.title()} {psap}, which serves {served}.")
    return psap


def has_records(place: Agency | Psap) -> bool:
    """Whether any app keeps something about it, other than who belongs to it and the audit log.

    What the portal makes unasked, such as a draft report, does not count. A model says so with `goes_with_its_county`.
    """
    return any(rows.exclude(pk__in=disposable).exists() for rows, disposable in _rows_about(place))


def _rows_about(place: Agency | Psap) -> Iterator[tuple[models.QuerySet, models.QuerySet]]:
    for relation in place._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ForeignObjectRel):
            model = relation.field.model
            if model._meta.app_label not in ("tenancy", "audit"):
                rows = model._base_manager.filter(**{relation.field.name: place})
                yield rows, rows.filter(getattr(model, "goes_with_its_county", models.Q(pk__in=[])))


@transaction.atomic
def delete_place(by: User, place: Agency | Psap) -> None:
    """Remove one that was added by mistake."""
    if has_records(place):
        advice = " Retire it instead." if isinstance(place, Agency) else ""
        raise ValidationError(f"{place} has uploads, reports or other records, which must be kept.{advice}")
    for _, disposable in _rows_about(place):
        disposable.delete()
    for membership in place.memberships.all():
        revoke(by, membership)
    place.delete()
    record(by, "county-removed" if isinstance(place, Agency) else "psap-removed", place.region, f"Removed {place}.")
