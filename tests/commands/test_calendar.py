import io

import pytest
from django.core.management import CommandError, call_command

# The table in Attachment A of CAPCOG's 2024 document.
FY_2025 = """month,opens,closes,correction_opens,correction_closes,push
2024-10,2024-09-24,2024-10-01,2024-10-02,2024-10-07,2024-10-09
2024-11,2024-10-25,2024-11-01,2024-11-02,2024-11-07,2024-11-12
2024-12,2024-11-21,2024-12-02,2024-12-03,2024-12-06,2024-12-10
2025-01,2024-12-20,2025-01-02,2025-01-03,2025-01-08,2025-01-10
2025-02,2025-01-27,2025-02-03,2025-02-04,2025-02-07,2025-02-11
2025-03,2025-02-24,2025-03-03,2025-03-04,2025-03-07,2025-03-11
2025-04,2025-03-25,2025-04-01,2025-04-02,2025-04-07,2025-04-09
2025-05,2025-04-24,2025-05-01,2025-05-02,2025-05-07,2025-05-09
2025-06,2025-05-23,2025-06-02,2025-06-03,2025-06-06,2025-06-10
2025-07,2025-06-24,2025-07-01,2025-07-02,2025-07-08,2025-07-10
2025-08,2025-07-25,2025-08-01,2025-08-02,2025-08-07,2025-08-11
2025-09,2025-08-26,2025-09-02,2025-09-03,2025-09-08,2025-09-10
"""


def calendar(first, last):
    out = io.StringIO()
    call_command("calendar", "--profile", "capcog-v2", "--from", first, "--to", last, stdout=out)
    return out.getvalue().replace("\r", "")


def test_it_reproduces_the_published_year():
    assert calendar("2024-10", "2025-09") == FY_2025


def test_a_later_month_follows_the_rule_across_the_holidays():
    assert calendar("2027-01", "2027-01").splitlines()[1].split(",")[2:] == [
        "2027-01-04",
        "2027-01-05",
        "2027-01-08",
        "2027-01-12",
    ]


def test_a_bad_month_is_named():
    with pytest.raises(CommandError, match="YYYY-MM"):
        calendar("October", "2025-09")
