import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from submissions.results import exceptions, paging
from submissions.results.models import FindingException
from submissions.workbench.filters import filtered_findings
from tests.results.made import finding, made_upload


@pytest.fixture
def upload(cast):
    return made_upload(
        cast.agency,
        {"ssap": []},
        [
            finding(1, label="12 CAÑON RD", field="ESN", fix={"ESN": "00012"}),
            finding(2, "value-case", severity="other", value="100% Main", at=(-97, 31)),
            finding(3, "road-short", layer="rcl", severity="other", waived_by="202", at=None),
        ],
    )


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({}, {1, 2, 3}),
        ({"layer": "rcl"}, {3}),
        ({"check": "value-case,road-short"}, {2, 3}),
        ({"severity": "critical,significant"}, {1}),
        ({"status": "open"}, {1, 2}),
        ({"status": "excepted"}, {3}),
        ({"age": "new"}, {1, 2, 3}),
        ({"age": "legacy"}, set()),
        ({"q": "cañon  rd"}, {1}),
        ({"q": "0% main"}, {2}),
        ({"q": "%"}, {2}),
        ({"q": "ID-3"}, {3}),
        ({"bbox": "-98,30,-96,32"}, {2}),
        ({"fixable": "true"}, {1}),
        ({"object_id": "2", "layer": "ssap"}, {2}),
        ({"object_id": "9" * 30}, set()),
    ],
)
def test_filters(upload, params, expected):
    assert {each.object_id for each in filtered_findings(upload, params)} == expected


@pytest.mark.parametrize(
    "params", [{"bbox": "1,2,3"}, {"bbox": "nan,0,1,1"}, {"bbox": "5,0,1,1"}, {"severity": "grave"}, {"batch": "1"}]
)
def test_a_bad_filter_is_named(upload, params):
    with pytest.raises(ValidationError) as refusal:
        filtered_findings(upload, params)
    assert list(refusal.value.message_dict) == list(params)


def test_pages_from_the_kept_arrays_follow_each_decision(cast):
    upload = made_upload(cast.agency, {"ssap": []}, [finding(number) for number in range(1, 6)])
    upload.summary |= {"layers": {}, "findings": {"critical": 5}}

    def counts():
        found = {}
        for status in ("open", "requested", "excepted"):
            findings = filtered_findings(upload, {"status": status})
            in_order = list(findings)
            pages = [in_order[start : start + 2] for start in range(0, len(in_order), 2)] or [[]]
            for number in 1, 2, 9:
                listed = paging.list_page(upload, findings, 2, number)
                assert listed.findings == pages[min(number, len(pages)) - 1]
            found[status] = listed.count
        return list(found.values())

    assert counts() == [5, 0, 0]
    chosen = filtered_findings(upload, {}).filter(object_id__lte=2)
    asked = exceptions.request_exceptions(upload, chosen, cast.coordinator, "It is right.")
    assert counts() == [5, 2, 0]
    exceptions.approve(asked, cast.staff)
    assert counts() == [3, 0, 2]
    FindingException.objects.update(expires_at=timezone.now())
    assert counts() == [5, 0, 0]
