from typing import Any

from django.core.management import BaseCommand

from portal.operations.diagnosis import diagnose


class Command(BaseCommand):
    help = "Examines this installation and says how to mend it. Exits 1 if something is broken."
    requires_system_checks: list[str] = []  # They are part of the examination.

    def handle(self, *args: Any, **options: Any) -> None:
        faults = 0
        for verdict in diagnose():
            if verdict.ok:
                word = self.style.SUCCESS("ok    ")
            elif verdict.advice:
                word = self.style.WARNING("advice")
            else:
                word = self.style.ERROR("FAULT ")
                faults += 1
            self.stdout.write(f"{word}  {verdict.part:14}  {verdict.detail}")
            if verdict.cure and not verdict.ok:
                self.stdout.write(f"{'':24}{verdict.cure}")
        self.stdout.write(f"\nFaults to mend: {faults}." if faults else "\nNothing is broken.")
        if faults:
            raise SystemExit(1)
