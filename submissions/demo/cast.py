"""The demo's region, counties and accounts."""

from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils.crypto import salted_hmac

from portal.accounts.models import User
from portal.tenancy.models import Region, Role
from submissions.demo.counties import POINTS
from submissions.demo.models import Demo

STAFF = "capcog"


class Account(NamedTuple):
    username: str
    role: Role
    county: str
    name: str


ACCOUNTS = (
    Account(STAFF, Role.STAFF, "", "CAPCOG staff"),
    *(Account(slug, Role.COORDINATOR, slug, f"{slug.title()} coordinator") for slug in POINTS),
    *(Account(f"{slug}-psap", Role.PSAP, slug, f"{slug.title()} call taker") for slug in ("blanco", "hays")),
    Account("viewer", Role.VIEWER, "", "Region viewer"),
)


@transaction.atomic
def create(now: datetime) -> Demo:
    # The counties list no NGUID domain and the region no boundaries, so that visitors can upload data of their own.
    region = Region.objects.create(slug="capcog", name="CAPCOG (demo)", profile="capcog-v2")
    counties = {slug: region.agencies.create(slug=slug, name=f"{slug.title()} County (synthetic)") for slug in POINTS}
    for username, role, county, name in ACCOUNTS:
        membership = User.objects.create_user(username, f"{username}@demo.example", first_name=name).memberships
        if role == Role.PSAP:
            psap = region.psaps.create(slug=f"{county}-sheriff", name=f"{county.title()} County Sheriff (synthetic)")
            psap.agencies.add(counties[county])
            membership.create(role=role, region=region, psap=psap)
        else:
            membership.create(role=role, region=region, agency=counties.get(county))
    return Demo.objects.create(region=region, ends_at=now)


def reset_password(demo: Demo) -> str:
    """Gives the accounts a password made from the secret key: this installation's own, and the same at each start."""
    secret = salted_hmac(__name__, "password", algorithm="sha256").hexdigest()
    password = f"demo-{secret[:4]}-{secret[4:8]}-{secret[8:12]}"
    accounts = User.objects.filter(memberships__region=demo.region, username__in=[each.username for each in ACCOUNTS])
    # A new salt would sign everyone out.
    accounts.update(password=make_password(password, salt=secret[32:]))
    return password
