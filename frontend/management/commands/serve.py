from argparse import ArgumentParser

from portal.operations.server import PARTS, ServerCommand


class Command(ServerCommand):
    help = "Runs the portal: web server, workers and scheduler, with PostgreSQL and Redis unless others are named."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--host", default="127.0.0.1", help="The address to listen on (default 127.0.0.1).")
        parser.add_argument(
            "--only", action="append", choices=PARTS, help="Run just this part, logging to standard error. Repeatable."
        )
