from typing import Any

from django.core.management import BaseCommand

from qc.checks.manual import manual


class Command(BaseCommand):
    help = "Prints every check as Markdown: what it finds, why that matters, and how to fix it."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(manual(), ending="")
