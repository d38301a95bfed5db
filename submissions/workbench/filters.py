"""The one findings filter, shared by the pages, the API, the map and the exports."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.db.models import Func, Q, QuerySet, TextField, Value
from django.db.models.expressions import RawSQL
from django.db.models.functions import Collate, Upper

from qc.streets import abbreviate
from submissions.fixes.effects import effects
from submissions.fixes.models import State
from submissions.fixes.tally import Tally
from submissions.results import columns
from submissions.results.maps import Box, envelope
from submissions.results.models import Finding, FindingException, FindingNote, Severity
from submissions.results.statements import render
from submissions.uploads.models import Upload

Findings = QuerySet[Finding]

SEARCHED = ("label", "street", "nguid", "field", "value", "message")
AGES = {"new": "New", "legacy": "Legacy", "appeared": "Since the last upload"}
STATUSES = {
    **dict(Finding.Status.choices),
    "left": "Still to fix",
    "field_check": "Needs a field check",
    "noted": "Has a note",
}
SORTS = {"street": "By street", "first_seen": "Oldest first"}


class BoxField(forms.CharField):
    def clean(self, value: Any) -> Box | None:
        text = super().clean(value)
        if not text:
            return None
        try:
            west, south, east, north = (float(part) for part in text.split(","))
        except ValueError:
            west = south = east = north = math.nan
        if not (-360 <= west <= east <= 360 and -90 <= south <= north <= 90):
            raise forms.ValidationError("Give west, south, east and north in degrees, with commas between them.")
        return west, south, east, north


class BoxFilter(django_filters.CharFilter):
    field_class = BoxField

    def filter(self, findings: Findings, box: Box | None) -> Findings:
        return findings.filter(geom__bboverlaps=envelope(box)) if box else findings


class WholeNumberFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField


class TextListFilter(django_filters.BaseInFilter, django_filters.CharFilter):
    pass


class ChoiceListFilter(django_filters.BaseInFilter, django_filters.ChoiceFilter):
    pass


class FindingFilter(django_filters.FilterSet):
    """Filters `Finding.objects.of(upload)`."""

    layer = TextListFilter(help_text="Layer keys, with commas between them.")
    check = TextListFilter(field_name="check_id", help_text="Check IDs, with commas between them.")
    severity = ChoiceListFilter(choices=Severity.choices)
    age = django_filters.ChoiceFilter(
        choices=list(AGES.items()),
        method="by_age",
        help_text="`legacy` was in an earlier month's submission, `new` was not; `appeared` was not in the last one.",
    )
    status = django_filters.ChoiceFilter(
        choices=list(STATUSES.items()),
        method="by_status",
        help_text="`open` includes those whose exception is only `requested`. `left` are the open ones that no safe or "
        "accepted fix and no edit clears.",
    )
    cleared = django_filters.BooleanFilter(method="by_edits", help_text="An edit clears it.")
    assignee = django_filters.CharFilter(method="by_assignee", help_text="The username of the person who has it.")
    q = django_filters.CharFilter(
        method="by_text", max_length=200, help_text="Text in the address, street, NGUID, field, value or message."
    )
    bbox = BoxFilter(help_text="West, south, east and north, in degrees.")
    cause = django_filters.CharFilter(strip=False, help_text="The key of a cause in the fix-first list.")
    batch = django_filters.UUIDFilter(method="by_batch", help_text="Those that one request for exceptions is about.")
    seen_after = django_filters.IsoDateTimeFilter("first_seen", "gt", help_text="First seen after this time.")
    seen_until = django_filters.IsoDateTimeFilter("first_seen", "lte", help_text="First seen by this time.")
    fix = django_filters.ChoiceFilter(
        choices=[("any", "Any"), *State.choices],
        method="by_fix",
        help_text="One finding for each proven fix in this state.",
    )
    fix_rule = django_filters.CharFilter(method="by_fix", help_text="One finding for each fix of this rule.")
    fix_layer = django_filters.CharFilter(method="by_fix", help_text="One finding for each fix of this layer.")
    row = WholeNumberFilter(method="by_row", help_text="A finding's ID: those that are one decision with it.")
    field = django_filters.CharFilter()
    reason = django_filters.CharFilter()
    object_id = WholeNumberFilter()
    fixable = django_filters.BooleanFilter(
        field_name="fix", lookup_expr="isnull", exclude=True, help_text="Has a value that keeps the meaning."
    )
    sort = django_filters.ChoiceFilter(
        choices=list(SORTS.items()),
        method="in_order",
        help_text="Worst first unless given.",
    )

    @cached_property
    def _upload(self) -> Upload | None:
        return Upload.objects.filter(pk__in=self.queryset.values("upload")[:1]).first()

    def _with_note(self, findings: Findings, wanted: Q) -> Findings:
        notes = FindingNote.objects.filter(wanted, agency=self._upload.agency_id if self._upload else 0)
        return findings.filter(fingerprint__in=notes.values("fingerprint"))

    def by_assignee(self, findings: Findings, name: str, username: str) -> Findings:
        return self._with_note(findings, Q(assignee__username=username))

    def by_edits(self, findings: Findings, name: str, wanted: bool) -> Findings:
        if self._upload is None:
            return findings
        is_cleared = columns.has_id_in(effects(self._upload).cleared)
        return findings.filter(is_cleared) if wanted else findings.exclude(is_cleared)

    def in_order(self, findings: Findings, name: str, field: str) -> Findings:
        return findings.order_by(field, "id")

    def by_fix(self, findings: Findings, name: str, wanted: str) -> Findings:
        if self._upload is None:
            return findings
        tally = Tally(self._upload)
        if name == "fix_rule":
            ids = tally.findings_of(wanted)
        elif name == "fix_layer":
            ids = tally.findings_changing(wanted)
        else:
            ids = tally.findings_in(*State.values) if wanted == "any" else tally.findings_in(wanted)
        return findings.filter(columns.has_id_in(ids))

    def by_row(self, findings: Findings, name: str, finding: int) -> Findings:
        """The other filters keep it to one upload's findings, whoever's the ID is."""
        same = render("same_row", finding=finding).replace("%", "%%")
        return findings.filter(pk__in=RawSQL(same, ()))

    def by_batch(self, findings: Findings, name: str, batch: UUID) -> Findings:
        return findings.filter(fingerprint__in=FindingException.objects.filter(batch=batch).values("fingerprint"))

    def by_age(self, findings: Findings, name: str, age: str) -> Findings:
        return findings.filter(remained=False) if age == "appeared" else findings.filter(legacy=age == "legacy")

    def by_status(self, findings: Findings, name: str, status: str) -> Findings:
        if status == "field_check":
            return self._with_note(findings, Q(needs_field_check=True))
        if status == "noted":
            return self._with_note(findings, ~Q(text=""))
        if status == "left" and self._upload:
            return findings.filter(Q(excepted=False)).exclude(columns.has_id_in(Tally(self._upload).cleared()))
        if status == Finding.Status.REQUESTED:
            return findings.filter(Q(status=status))
        return findings.filter(Q(excepted=status == Finding.Status.EXCEPTED))

    def by_text(self, findings: Findings, name: str, text: str) -> Findings:
        text = " ".join(text.split())
        searched: Func = Func(Value(" "), *SEARCHED, function="concat_ws", output_field=TextField())
        if text.isascii():
            # Folding case the plain ASCII way is several times quicker.
            searched = Collate(searched, "C")
        found = Q(searched__contains=text.upper())
        # People type "Main Street", and labels say MAIN ST.
        if (short := abbreviate(text).upper()) != text.upper() and " " in text:
            found |= Q(label__contains=short)
        return findings.alias(searched=Upper(searched)).filter(found)


def filtered_findings(upload: Upload, params: Mapping[str, Any]) -> Findings:
    """The upload's findings that pass the filters in `params`. Raises Django's ValidationError for a bad one."""
    return narrowed(Finding.objects.of(upload), params)


def narrowed(findings: Findings, params: Mapping[str, Any]) -> Findings:
    filters = FindingFilter(params, findings)
    if not filters.is_valid():
        raise forms.ValidationError({name: list(errors) for name, errors in filters.errors.items()})
    return filters.qs
