"""One decision is one row, whatever the filter, the order and the exceptions."""

import pytest

from submissions.results import exceptions
from submissions.results.paging import list_page
from submissions.workbench.filters import filtered_findings
from tests.results.made import finding, made_upload


@pytest.fixture
def upload(cast):
    """Four findings on Oak make one row. Two on Elm are too few."""
    streets = ["ELM ST"] * 2 + ["OAK ST"] * 4
    findings = [
        finding(number, "address-no-street", street=street, at=(-98, 30 + number / 10))
        for number, street in enumerate(streets, 1)
    ]
    findings.append(finding(7, "geometry-empty", severity="other", street="ASH ST", at=None))
    made = made_upload(cast.agency, {"ssap": []}, findings)
    made.summary |= {"layers": {}}
    return made


def page(upload, size=50, number=1, holding=None, **filters):
    return list_page(upload, filtered_findings(upload, filters), size, number, holding, grouped=True)


def rows(upload, **options):
    return [(line.finding.object_id, line.count) for line in page(upload, **options).lines]


def test_rows_follow_the_filter_and_the_order(upload):
    assert rows(upload) == [(1, 1), (2, 1), (3, 4), (7, 1)]
    assert rows(upload, sort="street") == [(7, 1), (1, 1), (2, 1), (3, 4)]
    assert rows(upload, bbox="-99,30.35,-97,31") == [(4, 3)]
    assert rows(upload, bbox="-99,30.45,-97,31") == [(5, 1), (6, 1)]
    assert rows(upload, q="no such text") == []


def test_the_extent_is_of_the_findings_that_have_a_place(upload):
    assert page(upload).extent == pytest.approx((-98, 30.1, -98, 30.6))
    assert page(upload, check="geometry-empty").extent is None


def test_the_page_is_the_last_one_at_most_or_that_of_the_selected_finding(upload):
    assert rows(upload, size=3, number=9) == [(7, 1)]
    selected = upload.findings.get(object_id=5)
    assert rows(upload, size=2, holding=selected) == [(5, 4), (7, 1)]
    assert rows(upload, size=2, holding=selected, q="elm") == [(1, 1), (2, 1)]


def test_a_finding_leaves_its_row_while_its_status_differs(upload, cast):
    def ask(object_id):
        chosen = filtered_findings(upload, {"object_id": object_id})
        return exceptions.request_exceptions(upload, chosen, cast.coordinator, "It is right.")

    assert rows(upload, q="oak") == [(3, 4)]
    first = ask(3)
    assert rows(upload, q="oak") == [(3, 1), (4, 3)]
    ask(4)
    ask(5)
    assert rows(upload, q="oak") == [(3, 3), (6, 1)]
    exceptions.approve(first, cast.staff)
    assert rows(upload, q="oak") == [(3, 1), (4, 1), (5, 1), (6, 1)]
