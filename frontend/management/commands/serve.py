from argparse import ArgumentParser

from portal.accounts.first_run import set_up_link
from portal.operations.server import PARTS, ServerCommand


class Command(ServerCommand):
    help = "Runs the portal: web server, workers and scheduler, with PostgreSQL and Redis unless others are named."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--host", default="127.0.0.1", help="The address to listen on (default 127.0.0.1).")
        parser.add_argument(
            "--only", action="append", choices=PARTS, help="Run just this part, logging to standard error. Repeatable."
        )

    def prepare(self) -> list[str]:
        link = set_up_link()
        return ["", "To set it up, open this link within a day:", f"  {link}"] if link else []
