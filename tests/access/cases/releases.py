from submissions.pipeline import publishing
from submissions.releases import building, impact, services
from tests.access.rules import (
    CALL_TAKER,
    COUNTY_EDITORS,
    COUNTY_READERS,
    NEIGHBOUR_CALL_TAKER,
    OVERSEERS,
    REGION_MEMBERS,
    STAFF,
    Read,
    Write,
    in_world,
)

ON_THE_MAP = COUNTY_READERS | CALL_TAKER
VIEW = {"view": "-99,29,-98,31", "zoom": 12}
VALUES = {"provider": "Us", "tandem_codes": {}, "county_codes": {}, "psap_uris": {}}
CALL = {"q": "30.27, -98.41"}
STREET, TOWN = "EAGLE FIELD RD", "AGAVE FALLS"


def built(world, publish):
    assert world.submission
    release = services.start_draft(world.region, services.month_in_hand(world.region), world.staff, queue=False)
    building.build(release.pk)
    if publish:
        publishing.publish(release, world.staff)
    return release


@in_world
def earlier_release(world):
    return built(world, publish=True)


@in_world
def release(world):
    assert world.earlier_release
    return built(world, publish=True)


@in_world
def draft_release(world):
    assert world.release
    impact.assess(impact.request_for_upload(world.upload).pk)
    return built(world, publish=False)


def published(world):
    return [world.release.pk]


def draft(world):
    return [world.draft_release.pk]


def upload(world):
    return [world.upload.pk]


CASES = [
    Read("releases:list", REGION_MEMBERS, lists=lambda w: w.release.get_absolute_url()),
    Write("releases:list", STAFF, data=lambda w: {"action": "build-capcog", "month": f"{w.release.month:%Y-%m}"}),
    Read("releases:detail", COUNTY_READERS, args=published, lists="blanco-boundaries"),
    Read("releases:detail", OVERSEERS, args=draft),
    Write("releases:detail", STAFF, args=draft, data={"action": "publish"}),
    *(Read(f"releases:{page}", OVERSEERS, args=draft) for page in ("adjustments", "edges", "impact")),
    Read("releases:base-map", ON_THE_MAP, args=published, query=VIEW, lists=STREET),
    Read("releases:values", STAFF, args=["capcog"]),
    Write("releases:values", STAFF, args=["capcog"], data={"action": "save", "provider": "Us"}),
    *(Read(f"releases:{page}", COUNTY_READERS, args=upload) for page in ("neighbours", "upload-impact")),
    *(
        Write(f"releases:{page}", COUNTY_EDITORS, args=upload, data={"action": "compare"})
        for page in ("neighbours", "upload-impact")
    ),
    Read("api:release-list", REGION_MEMBERS, lists='"capcog"'),
    Write("api:release-list", STAFF, data={"region": "capcog"}),
    Read("api:release-detail", COUNTY_READERS, args=published, lists='"agency":"blanco"'),
    Write("api:release-detail", STAFF, args=draft, method="delete"),
    Write("api:release-publish", STAFF, args=draft),
    Write("api:release-go-back", STAFF, args=lambda w: [w.earlier_release.pk], data={"reason": "A slip."}),
    Read("api:release-file", OVERSEERS | CALL_TAKER | NEIGHBOUR_CALL_TAKER, args=lambda w: [w.release.pk, "gdb"]),
    Read("api:release-file", COUNTY_READERS, args=lambda w: [w.release.pk, "county_blanco"]),
    Read("api:release-file", OVERSEERS, args=lambda w: [w.draft_release.pk, "gdb"]),
    *(
        Read(f"api:release-{route}", OVERSEERS, args=draft)
        for route in ("adjustments", "edge-findings", "impact", "affected")
    ),
    *(
        Read(f"api:submission-{route}", COUNTY_READERS, args=upload)
        for route in ("edge-findings", "impact", "affected")
    ),
    Write("api:submission-compare", COUNTY_EDITORS, args=upload),
    Read("api:populated-values", STAFF, args=["capcog"]),
    Write("api:populated-values", STAFF, args=["capcog"], method="put", data=VALUES),
    Read("calls:accepted", ON_THE_MAP, query=CALL, lists=TOWN),
    Read("calls:base-map", ON_THE_MAP, query=VIEW, lists=STREET),
    Read("calls:upload", COUNTY_READERS, args=upload, query=CALL),
    Read("calls:release", ON_THE_MAP, args=published, query=CALL, lists=TOWN),
    Read("calls:release", OVERSEERS, args=draft),
    Read("api:test-call", ON_THE_MAP, query=CALL, lists=TOWN),
    Read("api:test-call", COUNTY_READERS, query=lambda w: CALL | {"submission": w.upload.pk}),
    Read("api:places", ON_THE_MAP, query={"q": "eagle field", "accepted": "true"}, lists=STREET),
    Write("api:lost", COUNTY_READERS, query=lambda w: {"submission": w.upload.pk}, stores=False),
]
