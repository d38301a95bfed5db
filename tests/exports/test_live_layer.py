"""What QGIS reads from the live layer."""

import uuid

import pytest
from django.contrib.gis.geos import Point

from submissions.uploads.models import Upload
from tests.fixtures.uploads import receive_files


def test_findings_with_a_place_come_first_and_paging_gives_each_once(cast, api_as, tmp_path):
    (tmp_path / "county.zip").write_bytes(b"PK")
    upload = receive_files(cast.agency, tmp_path / "county.zip")
    Upload.objects.update(status="checked")

    def finding(severity, place):
        identity = {"fingerprint": uuid.uuid4(), "basis": uuid.uuid4(), "first_seen": upload.received_at}
        return upload.findings.create(severity=severity, geom=place, **identity).pk

    nowhere = [finding("critical", None) for _ in range(12)]
    placed = [finding("other", Point(-98.4, 30.2)) for _ in range(5)]
    client, items = api_as(cast.coordinator), "/api/v1/ogc/collections/blanco/items"

    features, address = [], f"{items}?limit=3"
    while address:
        page = client.get(address).json()
        features += page["features"]
        address = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)

    assert features[0]["geometry"] == {"type": "Point", "coordinates": [-98.4, 30.2]}
    assert [each["id"] for each in features] == placed + nowhere
    assert [each["id"] for each in client.get(f"{items}?sort=first_seen").json()["features"]] == nowhere + placed
    for box, expected in (("-99,30,-98,31", placed + nowhere), ("0,0,1,1", nowhere)):
        assert [each["id"] for each in client.get(f"{items}?bbox={box}").json()["features"]] == expected


@pytest.mark.parametrize(
    "accept", ["*/*", "text/html", "application/vnd.oai.openapi+json;version=3.0, application/json"]
)
def test_the_definition_is_json_and_gives_the_page_size_where_qgis_looks(cast, api_as, client, accept):
    links = api_as(cast.coordinator).get("/api/v1/ogc/").json()["links"]
    (link,) = (each for each in links if each["rel"] == "service-desc")

    answer = client.get(link["href"], headers={"Accept": accept})

    assert answer["Content-Type"] == link["type"]
    definition = answer.json()
    limit = definition["components"]["parameters"]["limit"]["schema"]
    assert limit == {"type": "integer", "minimum": 1, "default": 1000, "maximum": 10_000}
    items = definition["paths"]["/api/v1/ogc/collections/{agency}/items"]["get"]
    assert {"$ref": "#/components/parameters/limit"} in items["parameters"]
    assert answer.text.count("$ref") == 1
