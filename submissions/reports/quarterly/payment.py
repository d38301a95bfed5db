"""The payment worksheet: each paid layer that is usable in a month earns an equal share of the quarter's amount."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db.models.fields.json import KT
from django.urls import reverse

from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from submissions.calendar.months import quarter_months
from submissions.decisions.making import deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.grading.standing import Ledger, Standing
from submissions.profiles import profile_for
from submissions.reports.models import QuarterlyAmount, QuarterlyReport
from submissions.reports.performance.figures import local

CENT = Decimal("0.01")
SHARE_NAMES = {3: "third", 6: "sixth", 9: "ninth", 12: "twelfth"}


def paid_layers(region: Region) -> dict[str, str]:
    """The labels of the layers that earn payment, by their keys."""
    profile = profile_for(region)
    return {key: profile.layers[key].label for key in profile.paid_layers}


def amount_for(agency: Agency, quarter: date) -> Decimal | None:
    return agency.quarterly_amounts.filter(quarter__lte=quarter).values_list("amount", flat=True).last()


def set_amount(agency: Agency, user: User, quarter: date, amount: Decimal | None, now: datetime | None = None) -> None:
    """The amount from this quarter on. None removes the one that starts then."""
    if amount is not None and amount < 0:
        raise ValidationError({"amount": "An amount cannot be negative."})
    own = agency.quarterly_amounts.filter(quarter=quarter)
    with deciding(Subject.of_quarter(agency, quarter), user, "amount-set", [Rows(own)], now) as draft:
        own.delete()
        if amount is not None:
            QuarterlyAmount.objects.create(agency=agency, quarter=quarter, amount=amount)
        told = "removed" if amount is None else f"${amount:,.2f}"
        draft.summary = f"Quarterly amount from {quarter:%B %Y}: {told}"
        draft.link = reverse("reports:quarterly", args=[agency.slug, quarter])


def amount_when_accepted(report: QuarterlyReport) -> Decimal | None:
    """An accepted quarter keeps the amount that it had then, if it had one, until it is reopened."""
    accepted = QuarterlyReport.objects.filter(pk=report.pk, stage=QuarterlyReport.Stage.ACCEPTED)
    amount = accepted.values_list(KT("figures__payment__amount"), flat=True).first() if report.pk else None
    return None if amount in (None, "null") else Decimal(amount)


def worksheet_of(report: QuarterlyReport, ledger: Ledger, standings: list[Standing] | None = None) -> dict[str, Any]:
    """It always follows the months' results, which change only by a decision about them."""
    standings = standings or ledger.standings(quarter_months(report.quarter))[report.agency]
    return worksheet(ledger, standings, amount_when_accepted(report))


@dataclass(frozen=True)
class Bill:
    """What the worksheet gives, what the county asked for, and what it was paid. Each may be unknown yet."""

    payable: Decimal | None
    invoiced: Decimal | None
    paid: Decimal | None

    @classmethod
    def of(cls, report: QuarterlyReport, sheet: Mapping[str, Any]) -> Self:
        payable = None if sheet["payable"] is None else Decimal(sheet["payable"])
        return cls(payable, report.invoice_amount, report.paid_amount)

    @property
    def due(self) -> Decimal:
        """No more than was earned, and no more than was asked for."""
        return min((each for each in (self.payable, self.invoiced) if each is not None), default=Decimal())

    @property
    def balance(self) -> Decimal:
        """Negative if the county has been paid too much."""
        return self.due - (self.paid or 0)

    @property
    def is_paid(self) -> bool:
        return self.paid is not None and self.balance <= 0


def shares_of(amount: Decimal, earned: list[bool]) -> list[Decimal]:
    """Shares that add up to the amount, of which the earned ones add up to their exact part, to the nearest cent.

    So what is paid depends only on how many shares were earned, and not on which.
    """
    count = len(earned)
    order = sorted(range(count), key=lambda n: not earned[n])

    def total_of(shares: int) -> Decimal:
        return (amount * shares / count).quantize(CENT, ROUND_HALF_UP)

    return [total_of(order.index(n) + 1) - total_of(order.index(n)) for n in range(count)]


def share_name(sheet: Mapping[str, Any]) -> str:
    """What one line of the worksheet is called: a sixth, where there are six."""
    return SHARE_NAMES.get(len(sheet["lines"]), "part")


def earned_text(sheet: Mapping[str, Any]) -> str:
    """As in "5 of 6 sixths"."""
    return f"{sheet['sixths']} of {len(sheet['lines'])} {share_name(sheet)}s"


def worksheet(ledger: Ledger, standings: list[Standing], amount: Decimal | None = None) -> dict[str, Any]:
    """For a quarter's three months. Money is text, so that JSON keeps it exact. `sixths` counts the earned lines."""
    lines: list[dict[str, Any]] = []
    paid = paid_layers(ledger.calendar.region)
    for standing in standings:
        for layer, label in paid.items():
            used = standing.used.get(layer)
            still_open = ledger.now <= standing.window.correction_closes_at
            lines.append(
                {
                    "month": f"{standing.month:%Y-%m}",
                    "layer": layer,
                    "label": label,
                    "deadline": standing.window.dates.correction_closes.isoformat(),
                    "accepted_at": local(ledger, used.accepted_at) if used else None,
                    "state": "earned" if used else "open" if still_open else "forfeited",
                }
            )
    earned = [line["state"] == "earned" for line in lines]
    if amount is None:
        amount = amount_for(standings[0].agency, standings[0].month)
    if amount is None:
        return {
            "amount": None,
            "payable": None,
            "sixths": sum(earned),
            "lines": [line | {"share": None} for line in lines],
        }
    shares = shares_of(amount, earned)
    return {
        "amount": str(amount),
        "payable": str(sum((share for share, is_earned in zip(shares, earned, strict=True) if is_earned), 0 * CENT)),
        "sixths": sum(earned),
        "lines": [line | {"share": str(share)} for line, share in zip(lines, shares, strict=True)],
    }
