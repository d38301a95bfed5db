from django.core.files.uploadedfile import SimpleUploadedFile

from tests.access.rules import COUNTY_EDITORS, COUNTY_READERS, OVERSEERS, STAFF, Read, Write, in_world

BLANCO, CAPCOG = ["blanco"], ["capcog"]


@in_world
def lead(world):
    assert world.upload
    return world.agency.leads.create(key="address|ELM|1|", kind="address", address="1 ELM", message="No point.", rank=0)


def adding(world):
    assert world.upload
    return {"action": "add", "file": SimpleUploadedFile("meters.csv", b"ADDRESS\n1 Elm St\n")}


CASES = [
    Read("leads:list", COUNTY_READERS, args=BLANCO),
    Write("leads:list", COUNTY_EDITORS, args=BLANCO, data=lambda w: {"action": f"lead-{w.lead.pk}"}),
    Read("leads:download", COUNTY_READERS, args=BLANCO),
    Read("leads:map", COUNTY_READERS, args=BLANCO, query={"view": "-98.5,30.2,-98.4,30.3", "zoom": 17}),
    Read("leads:sources", COUNTY_READERS, args=BLANCO),
    Write("leads:sources", COUNTY_EDITORS, args=BLANCO, data=adding),
    Read("leads:region", OVERSEERS, args=CAPCOG),
    Write("leads:region", STAFF, args=CAPCOG, data=adding),
]
