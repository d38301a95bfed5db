import csv
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.core.management import BaseCommand, CommandError

from qc.errors import CannotCheck
from qc.profiles import load_profile
from submissions.calendar.months import add_months, months_between, parse_month
from submissions.calendar.rule import Calendar

COLUMNS = ("opens", "closes", "correction_opens", "correction_closes", "push")


class Command(BaseCommand):
    help = "Prints a profile's submission calendar as CSV."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--profile", default="capcog-v2", help="A profile's key or file (default: capcog-v2).")
        parser.add_argument("--from", dest="first", metavar="YYYY-MM", help="The first month (default: this one).")
        parser.add_argument("--to", dest="last", metavar="YYYY-MM", help="The last month (default: twelve in all).")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            calendar = Calendar.from_table(load_profile(options["profile"]).calendar)
            first = parse_month(options["first"]) if options["first"] else date.today().replace(day=1)
            last = parse_month(options["last"]) if options["last"] else add_months(first, 11)
        except (CannotCheck, ValueError) as error:
            raise CommandError(str(error), returncode=2) from error
        if last < first:
            raise CommandError(f"--to {last:%Y-%m} is before the first month, {first:%Y-%m}.", returncode=2)
        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(["month", *COLUMNS])
        for month in months_between(first, last):
            dates = calendar.dates(month)
            writer.writerow([f"{month:%Y-%m}", *(getattr(dates, column) for column in COLUMNS)])
