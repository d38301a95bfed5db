from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret

from portal.audit.log import record
from portal.tenancy import invitations
from tests.access.rules import (
    ADMINISTRATOR,
    CALL_TAKER,
    COUNTY_READERS,
    OTHER_STAFF,
    REGION_MEMBERS,
    STAFF,
    Read,
    Write,
    in_world,
)
from tests.fixtures.accounts import make_member

SERVED = COUNTY_READERS | CALL_TAKER


@in_world
def mistaken_county(world):
    return world.region.agencies.create(slug="mistake", name="Mistaken County")


@in_world
def mistaken_psap(world):
    return world.region.psaps.create(slug="mistake", name="Mistaken PSAP")


@in_world
def leaver(world):
    user = make_member("leaver", "viewer", world.region)
    TOTP.activate(user, generate_totp_secret())
    return user


@in_world
def open_invitation(world):
    return invitations.invite(world.staff, world.region, "pending@example.org", "viewer")[0]


@in_world
def audit_event(world):
    return record(world.staff, "download", world.region, "Downloaded the culvert survey.")


def region(world):
    return [world.region.slug]


def page(name, data, args=region):
    return [Read(f"manage:{name}", STAFF, args=args), Write(f"manage:{name}", STAFF, args=args, data=data)]


def button(name, key):
    return Write(f"manage:{name}", STAFF, args=lambda w: [w.region.slug, key(w)])


REGION = {"name": "Permian Basin", "profile": "capcog-v2", "time_zone": "America/Chicago"}

CASES = [
    Read("manage:index", STAFF | OTHER_STAFF),
    *(Read(f"manage:{name}", STAFF, args=region) for name in ("counties", "psaps", "people", "audit", "audit-csv")),
    *page("new-county", {"name": "Llano County"}),
    *page("county", {"name": "Blanco"}, lambda w: [w.region.slug, w.agency.slug]),
    *page("new-psap", {"name": "Llano PSAP"}),
    *page("psap", {"name": "Blanco PSAP"}, lambda w: [w.region.slug, w.psap.slug]),
    *page("person", {"role": "staff"}, lambda w: [w.region.slug, w.leaver.pk]),
    *page("invite", {"email": "new@example.org", "role": "coordinator:blanco"}),
    *page("severities", {"road-dangle": "critical"}),
    *page("tolerances", {"dangle_ft": 20}),
    *page("domains", {}),
    *page("exception-codes", {"701": "on"}),
    *page("settings", REGION),
    button("delete-county", lambda w: w.mistaken_county.slug),
    button("delete-psap", lambda w: w.mistaken_psap.slug),
    button("remove-person", lambda w: w.leaver.pk),
    button("reset-two-factor", lambda w: w.leaver.pk),
    button("remove-role", lambda w: w.leaver.memberships.get().pk),
    button("resend-invitation", lambda w: w.open_invitation.pk),
    button("withdraw-invitation", lambda w: w.open_invitation.pk),
    Read("manage:installation", ADMINISTRATOR),
    Read("manage:mail", ADMINISTRATOR),
    Read("manage:new-region", ADMINISTRATOR),
    Write("manage:new-region", ADMINISTRATOR, data=REGION),
    Read("manage:invite-staff", ADMINISTRATOR, args=region),
    Write("manage:invite-staff", ADMINISTRATOR, args=region, data={"email": "new@example.org"}),
    Read("api:region-list", REGION_MEMBERS, lists=lambda w: w.region.name),
    Write("api:region-list", ADMINISTRATOR, data=REGION),
    Read("api:region-detail", REGION_MEMBERS, args=region),
    Write("api:region-detail", STAFF, args=region, method="patch", data={"require_two_factor": True}),
    Read("api:agency-list", SERVED, lists=lambda w: w.agency.name),
    Write("api:agency-list", STAFF, data={"region": "capcog", "name": "Llano County"}),
    Read("api:agency-detail", SERVED, args=["blanco"]),
    Write("api:agency-detail", STAFF, args=["blanco"], method="patch", data={"name": "Blanco"}),
    Write("api:agency-detail", STAFF, args=lambda w: [w.mistaken_county.slug], method="delete"),
    Read("api:psap-list", SERVED, lists=lambda w: w.psap.slug),
    Write("api:psap-list", STAFF, data={"region": "capcog", "name": "Llano PSAP", "agencies": ["blanco"]}),
    Read("api:psap-detail", SERVED, args=lambda w: [w.psap.pk]),
    Write("api:psap-detail", STAFF, args=lambda w: [w.psap.pk], method="patch", data={"name": "Blanco PSAP"}),
    Write("api:psap-detail", STAFF, args=lambda w: [w.mistaken_psap.pk], method="delete"),
    Read("api:membership-list", STAFF, lists=lambda w: w.leaver.email),
    Write("api:membership-list", STAFF, data={"region": "capcog", "username": "leaver", "role": "staff"}),
    Write("api:membership-detail", STAFF, args=lambda w: [w.leaver.memberships.get().pk], method="delete"),
    Read("api:invitation-list", STAFF, lists=lambda w: w.open_invitation.email),
    Write("api:invitation-list", STAFF, data={"region": "capcog", "email": "new@example.org", "role": "viewer"}),
    Write("api:invitation-detail", STAFF, args=lambda w: [w.open_invitation.pk], method="delete"),
    Read("api:audit-event-list", STAFF, query={"q": "culvert"}, lists=lambda w: w.audit_event.description),
]
