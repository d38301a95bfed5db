"""ALI extracts: staff post one, the county is told, and it must fetch the extract by a deadline."""

import uuid
from datetime import date, datetime, timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.http import FileResponse
from django.template.defaultfilters import filesizeformat
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from portal.tenancy.people import coordinators
from submissions.grading.standing import Ledger
from submissions.notices import county_path, tell_county
from submissions.uploads import files
from submissions.windows.models import AliExtract


def post_extract(
    agency: Agency, user: User, file: File, month: date | None = None, now: datetime | None = None
) -> AliExtract:
    """`month` defaults to the one that the county is working on."""
    if not file.size or file.size > settings.UPLOAD_MAX_BYTES:
        raise ValidationError(
            {"file": f"Choose a file that is not empty, up to {filesizeformat(settings.UPLOAD_MAX_BYTES)}."}
        )
    ledger = Ledger([agency], now)
    calendar, now = ledger.calendar, ledger.now
    try:
        with files.all_or_nothing(f"ali-extracts/{uuid.uuid4()}") as folder, transaction.atomic():
            extract = AliExtract.objects.create(
                agency=agency,
                month=month or ledger.working_month(agency),
                file=folder.put("extract", file),
                file_name=files.display_name(file),
                size=file.size,
                posted_by=user,
                posted_at=now,
                due_at=calendar.end_of(calendar.day_of(now) + timedelta(days=calendar.deadlines.ali_fetch_days)),
            )
            record(user, "upload", agency.region, f"Posted the ALI extract {extract}", agency, now=now)
            body = f"Fetch it by {calendar.deadline_text(extract.due_at)}, and include it in one of your uploads."
            subject = f"the ALI extract for {extract.month:%B %Y} is ready"
            tell_county(agency, subject, body, link=county_path(agency), now=now)
    except files.StorageUnavailable as error:
        raise ValidationError(str(error)) from error
    return extract


def note_fetched(extract: AliExtract, user: User, now: datetime | None = None) -> None:
    """Only the county's own first download meets its duty."""
    now = now or timezone.now()
    if coordinators(extract.agency).contains(user):
        AliExtract.objects.filter(pk=extract.pk, fetched_at=None).update(fetched_by=user, fetched_at=now)
    record(user, "download", extract.agency.region, f"Downloaded the ALI extract {extract}", extract.agency, now=now)


def download(extract: AliExtract, user: User) -> FileResponse:
    """The caller has checked that the user may see the county's telephone numbers."""
    content = extract.file.open()
    note_fetched(extract, user)
    return FileResponse(
        content, as_attachment=True, filename=extract.file_name, content_type="application/octet-stream"
    )


def unfetched(agency: Agency, now: datetime | None = None) -> AliExtract | None:
    """The county's newest extract, if it has yet to fetch it."""
    newest = agency.ali_extracts.filter(posted_at__lte=now or timezone.now()).first()
    return newest if newest and not newest.fetched_at else None
