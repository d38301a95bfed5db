"""Whether a county is done for the month, and if not, the one thing to do next."""

from dataclasses import dataclass

from django.urls import reverse

from submissions.grading.layers import failing_layers, layer_labels
from submissions.grading.standing import Ledger, Standing
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload
from submissions.windows.extracts import unfetched


@dataclass(frozen=True)
class Step:
    tone: str
    title: str
    text: str
    label: str = ""
    url: str = ""


def next_step(ledger: Ledger, standing: Standing) -> Step:
    agency, month = standing.agency, f"{standing.month:%B}"
    since, _ = ledger.period(agency, standing.month)
    latest = agency.uploads.filter(kind=Upload.Kind.DATA, received_at__gt=since).exclude(status="cancelled").first()
    submitted = standing.latest
    done = submitted and not submitted.returned_at and not standing.unaccepted
    upload_url = f"{reverse('uploads:new')}?agency={agency.slug}"
    if not standing.owed and (last := ledger.last_month(agency)):
        return Step("info", "Nothing is owed", f"Region staff have recorded that you owe nothing after {last:%B %Y}.")
    if submitted and submitted.recheck and submitted.has_stalled_recheck:
        text = (
            "None of your layers is accepted until the check ends. Start it again. "
            "Your file still counts from the time that it first arrived."
        )
        url = submitted.recheck.get_absolute_url()
        return Step("bad", f"The new check for {month} did not finish", text, "Open the check", url)
    if latest and latest.status != Upload.Status.CHECKED and not done:
        return _unchecked(latest)
    if extract := unfetched(agency, ledger.now):
        text = f"Fetch it by {ledger.calendar.deadline_text(extract.due_at)}, and include it in an upload."
        return Step(
            "info", "A new ALI extract is ready", text, "Download it", reverse("windows:extract", args=[extract.pk])
        )
    has_later_trial = submitted and latest and latest.received_at > submitted.submitted_at
    if submitted and submitted.to_confirm and not submitted.returned_at and (done or not has_later_trial):
        layers, url = _labels(submitted.upload, submitted.to_confirm), submitted.upload.get_absolute_url()
        text = f"{layers}: not accepted until you confirm that you intended the changes."
        return Step("warn", f"Confirm the changes for {month}", text, "See the changes", url)
    if submitted and done:
        text = "Your submission is accepted."
        if left := [key for key in submitted.failing if key not in standing.used]:
            text = f"Your required layers are accepted. These are not: {_labels(submitted.upload, left)}."
        return Step("good", f"You are done for {month}", f"{text} You can run trials at any time.")
    if submitted and submitted.returned_at and (not latest or latest.received_at <= submitted.returned_at):
        title = f"Your {month} submission was returned"
        return Step("warn", title, submitted.return_note, "See what to fix", submitted.upload.get_absolute_url())
    if submitted and submitted.withheld and latest and latest.received_at <= submitted.submitted_at:
        text = " ".join(f"{_labels(submitted.upload, [key])}: {why}" for key, why in submitted.withheld.items())
        url = submitted.upload.get_absolute_url()
        return Step("warn", f"Some layers are not accepted for {month}", text, "See the results", url)
    if not latest:
        return Step(
            "info",
            f"Check your data for {month}",
            "A trial shows what to fix, and does not affect your score.",
            "Upload",
            upload_url,
        )
    if not ((summary := verdict(latest))["passed"] or summary.get("passes_once_confirmed")):
        needed = [key for key in failing_layers(summary) if summary["layers"].get(key, {}).get("required", True)]
        text = f"Below the standard in {latest.file_name}: {_labels(latest, needed)}."
        return Step("bad", f"Not ready for {month} yet", text, "See what to fix first", latest.get_absolute_url())
    if ledger.now < standing.window.opens_at:
        opens = standing.window.dates.opens
        text = f"{latest.file_name} meets the standard. Submit it, or a newer file, from {opens:%A, %B} {opens.day}."
        return Step("good", f"Ready for {month}", text)
    if latest.monthly_submissions.filter(month=standing.month).exists():
        text = f"{latest.file_name} meets the standard, but the file that you submitted last is the one that counts."
        return Step("warn", f"Submit it again for {month}", text, "Review and submit", latest.get_absolute_url())
    text = f"{latest.file_name} meets the standard, but you have not submitted it yet."
    return Step("warn", f"Submit for {month}", text, "Review and submit", latest.get_absolute_url())


def _labels(upload: Upload, keys: list[str]) -> str:
    return ", ".join(layer_labels(upload.profile, keys))


def _unchecked(upload: Upload) -> Step:
    url = upload.get_absolute_url()
    if upload.in_progress:
        return Step("info", "Your upload is being checked", upload.file_name, "Watch the check", url)
    if upload.status == Upload.Status.NEEDS_MAPPING:
        return Step("warn", "Your upload needs an answer", upload.error, "Answer and go on", url)
    return Step("bad", "Your last upload could not be checked", upload.error, "See what to do", url)
