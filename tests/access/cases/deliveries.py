from submissions.deliveries import packages, services
from submissions.deliveries.models import Delivery
from tests.access.rules import ADMINISTRATOR, CALL_TAKER, OVERSEERS, STAFF, Read, Write, in_world

SETTINGS = {"name": "Dispatch", "margin_miles": 1}


@in_world
def delivery(world):
    assert world.release
    made = Delivery(region=world.region, name="Dispatch", psap=world.psap, profile="nena-v2")
    services.save(made, world.staff, services.form_for(world.region, "nena-v2", None))
    packages.build(made.packages.get(release=world.release).pk)
    return made


@in_world
def webhook(world):
    return world.delivery.webhooks.create(url="http://127.0.0.1/", secret="whsec_")


def one(*more):
    return lambda w: [w.delivery.pk, *more]


CASES = [
    Read("deliveries:list", OVERSEERS, args=["capcog"]),
    Write("deliveries:list", STAFF, args=["capcog"], data={"action": "add", "profile": "iowa", **SETTINGS}),
    Read("deliveries:detail", OVERSEERS, args=one()),
    Write("deliveries:detail", STAFF, args=one(), data={"action": "change", **SETTINGS}),
    Write("deliveries:detail", STAFF, args=one(), data={"action": "token"}),
    Read("deliveries:fields", OVERSEERS, args=one(0)),
    Write("deliveries:fields", STAFF, args=one(0), data={"save": "", "key": "rcl"}),
    Read("deliveries:latest", OVERSEERS | CALL_TAKER, args=one("data")),
    Read("deliveries:file", OVERSEERS | CALL_TAKER, args=lambda w: [w.delivery.pk, w.release.pk, "data"]),
    Read("deliveries:webhooks", ADMINISTRATOR),
    Write("deliveries:webhooks", ADMINISTRATOR, data=lambda w: {"action": f"remove-{w.webhook.pk}"}),
]
