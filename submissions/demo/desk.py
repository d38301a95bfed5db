"""The counties' other duties, and their requests to correct telephone records."""

from datetime import date

from django.core.files.base import ContentFile

from submissions.ali import requests, sorting, workbook
from submissions.ali.records import Extract
from submissions.demo.stage import Stage
from submissions.duties import schedule
from submissions.duties import services as duties
from submissions.duties.models import Needs
from submissions.grading.standing import Ledger


def announce(stage: Stage, kind: str, title: str, due: date, text: str = "") -> None:
    file = ContentFile(f"{title}\n\n{text}\n".encode(), "guidance.txt") if kind == "guidance" else None
    duties.add(stage.region, stage.staff, due, title, text, kind=kind, file=file, now=stage.now)


def do_duties(stage: Stage, county: str, confirmed: bool) -> None:
    """All that is due within a month."""
    agency, user = stage.agency(county), stage.user(county)
    duties.note_boundaries_downloaded(stage.region, user, agency, stage.now)
    for each in schedule.pressing(Ledger([agency], stage.now)):
        if each.rule.needs != Needs.SEEN:
            file = ContentFile(b"A synthetic agreement.\n", "agreement.txt") if each.rule.needs == Needs.FILE else None
            note = "" if each.rule.needs == Needs.CHECK else "The county and both of its cities."
            evidence = duties.give(agency, user, each.key, each.due, note, file, stage.now)
            if confirmed:
                duties.confirm(evidence, stage.staff, stage.now)


def give_notice(stage: Stage, county: str, day: date, note: str) -> None:
    duties.give(stage.agency(county), stage.user(county), "notice", day, note, now=stage.now)


def send_requests(stage: Stage, county: str, most: int) -> None:
    agency, user = stage.agency(county), stage.user(county)
    extract = Extract.latest(agency)
    for each in [
        each for each in (sorting.mismatches(extract) if extract else []) if each.whose == "record" and each.new
    ][:most]:
        requests.approve_mismatch(agency, user, each.key, now=stage.now)
    if agency.change_requests.filter(status="approved").exists():
        workbook.download(agency, user, stage.now)
        requests.mark_sent(agency, user, stage.now)
