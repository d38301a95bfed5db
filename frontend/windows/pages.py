"""Finds the county or region that a page is about, and shows its times in that region's zone."""

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from portal.tenancy.models import Agency, Region


def county_of(request: HttpRequest, slug: str) -> Agency:
    agency = get_object_or_404(Agency.objects.visible_to(request.user).select_related("region"), slug=slug)
    timezone.activate(agency.region.zone)
    return agency


def overseen_region(request: HttpRequest, slug: str) -> Region:
    region = get_object_or_404(Region.objects.overseen_by(request.user), slug=slug)
    timezone.activate(region.zone)
    return region
