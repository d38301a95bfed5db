import pytest
from django.utils import timezone

from portal.accounts.models import User
from portal.celery import QUEUES
from portal.operations import presence
from portal.operations.models import TaskFailure
from submissions.uploads.models import Upload


@pytest.fixture
def announce(db):
    """Sets who seems alive, whatever worker other tests have left running."""

    def set_alive(*alive):
        for found in presence.everyone():
            presence.withdraw(found.name)
        for found in alive:
            presence.announce(found)

    yield set_alive
    set_alive()


@pytest.fixture
def uploads(cast):
    now = timezone.now()
    for agency, status in ((cast.agency, "queued"), (cast.neighbour, "failed"), (cast.other_agency, "failed")):
        Upload.objects.create(
            region=agency.region,
            agency=agency,
            file_name=f"{agency.slug}.zip",
            status=status,
            received_at=now,
            finished_at=now if status == "failed" else None,
            error="The file is cut short; zip it again." if status == "failed" else "",
        )
    TaskFailure.objects.create(task="mail.send", error="TimeoutError")


def test_health_waits_for_the_scheduler(client, announce):
    worker = presence.Presence("worker", list(QUEUES), slots=1)
    announce(worker)
    response = client.get("/healthz")
    assert response.status_code == 503
    assert [part for part, up in response.json()["parts"].items() if not up] == ["scheduler"]
    announce(worker, presence.Presence("scheduler"))
    assert client.get("/healthz").status_code == 200


def test_health_needs_storage_and_does_not_say_why_not(client, db, settings, tmp_path):
    (tmp_path / "file").touch()
    settings.MEDIA_ROOT = tmp_path / "file" / "files"
    response = client.get("/healthz")
    assert response.status_code == 503
    assert response.json()["parts"]["storage"] is False
    assert str(tmp_path) not in response.text


def test_staff_see_their_own_regions_uploads_and_not_the_machines(client, cast, uploads):
    client.force_login(cast.staff)
    response = client.get("/status/")
    assert "blanco.zip" in response.text
    assert "hays.zip" in response.text
    assert "story" not in response.text.lower().replace("history", "")
    assert "TimeoutError" not in response.text
    assert (response.context["counts"]["waiting"], response.context["counts"]["failed"]) == (1, 1)


def test_an_administrator_sees_figures_and_workers_but_no_county(client, uploads, announce):
    announce(presence.Presence("worker", ["checks"], slots=3, busy=2, host="rack-7"))
    client.force_login(User.objects.create_superuser("administrator", "administrator@example.org"))
    response = client.get("/status/")
    assert response.context["counts"]["failed"] == 2
    assert all(text in response.text for text in ("rack-7", "2 of 3", "TimeoutError", "Part of the portal is down"))
    assert ".zip" not in response.text


def test_the_page_is_not_for_counties_or_viewers(client, cast):
    for user in (cast.coordinator, cast.viewer, cast.call_taker):
        client.force_login(user)
        assert client.get("/status/").status_code == 404


def test_the_page_is_accessible(page, cast, uploads, sign_in, assert_accessible):
    User.objects.filter(pk=cast.staff.pk).update(is_superuser=True)
    sign_in(page, cast.staff)
    page.goto("/status/")
    assert_accessible(page)
