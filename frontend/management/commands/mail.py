from argparse import ArgumentParser
from typing import Any

from portal.commands import PortalCommand
from portal.mail.models import Message


class Command(PortalCommand):
    help = "Prints the latest emails that were not sent, as happens when no mail server is set."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--to", help="only those to this address")
        parser.add_argument("--last", type=int, default=10, help="how many (default: %(default)s)")

    def handle(self, *args: Any, **options: Any) -> str:
        messages = Message.objects.exclude(status=Message.Status.SENT)
        if options["to"]:
            messages = messages.filter(to__iexact=options["to"])
        printed = [
            f"Date: {message.created_at:%Y-%m-%d %H:%M} UTC\nTo: {message.to}\nSubject: {message.subject}\n"
            f"Status: {message.status} {message.error}".rstrip()
            + f"\n\n{message.body.strip()}\n"
            for message in reversed(messages[: max(options["last"], 0)])
        ]
        # Messages quote what users typed, which must not reach the terminal as escape sequences.
        text = f"\n{'=' * 72}\n".join(printed) or "There is no unsent mail."
        return "".join(each if each.isprintable() or each == "\n" else " " for each in text)
