"""The payment worksheet: a sixth of the quarter's amount for each month's usable roads, and one for its points."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.reports.models import QuarterlyAmount
from submissions.reports.performance.figures import local
from submissions.windows.standing import Ledger, Standing

PAID_LAYERS = {"rcl": "Road centerlines", "ssap": "Address points"}
CENT = Decimal("0.01")


def amount_for(agency: Agency, quarter: date) -> Decimal | None:
    return agency.quarterly_amounts.filter(quarter__lte=quarter).values_list("amount", flat=True).last()


@transaction.atomic
def set_amount(agency: Agency, user: User, quarter: date, amount: Decimal | None) -> None:
    """The amount from this quarter on. None removes the one that starts then."""
    if amount is not None and amount < 0:
        raise ValidationError({"amount": "An amount cannot be negative."})
    agency.quarterly_amounts.filter(quarter=quarter).delete()
    if amount is not None:
        QuarterlyAmount.objects.create(agency=agency, quarter=quarter, amount=amount)
    told = "removed" if amount is None else f"${amount:,.2f}"
    record(user, "amount-set", agency.region, f"Quarterly amount from {quarter:%B %Y}: {told}", agency)


def sixths(amount: Decimal, earned: list[bool]) -> list[Decimal]:
    """Six shares that add up to the amount, of which the earned ones add up to their exact part, to the nearest cent.

    So what is paid depends only on how many sixths were earned, and not on which.
    """
    running = [(amount * n / 6).quantize(CENT, ROUND_HALF_UP) for n in range(7)]
    order = sorted(range(6), key=lambda n: not earned[n])
    return [running[order.index(n) + 1] - running[order.index(n)] for n in range(6)]


def worksheet(ledger: Ledger, standings: list[Standing]) -> dict[str, Any]:
    """For a quarter's three months. Money is text, so that JSON keeps it exact."""
    lines: list[dict[str, Any]] = []
    for standing in standings:
        for layer, label in PAID_LAYERS.items():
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
    amount = amount_for(standings[0].agency, standings[0].month)
    if amount is None:
        return {
            "amount": None,
            "payable": None,
            "sixths": sum(earned),
            "lines": [line | {"share": None} for line in lines],
        }
    shares = sixths(amount, earned)
    return {
        "amount": str(amount),
        "payable": str(sum((share for share, paid in zip(shares, earned, strict=True) if paid), 0 * CENT)),
        "sixths": sum(earned),
        "lines": [line | {"share": str(share)} for line, share in zip(lines, shares, strict=True)],
    }
