from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from frontend.accounts.lookup import user_named
from portal.accounts.tokens import DEFAULT_DAYS, MAX_DAYS, create_token
from portal.commands import PortalCommand


class Command(PortalCommand):
    help = "Prints a new API token for a user."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", help="or the account's email address")
        parser.add_argument("--name", default="Command line", help="how it is listed on the user's account page")
        parser.add_argument("--days", type=int, default=DEFAULT_DAYS, help="until it expires (default: %(default)s)")

    def handle(self, *args: Any, **options: Any) -> str:
        if not 1 <= options["days"] <= MAX_DAYS:
            raise CommandError(f"--days must be from 1 to {MAX_DAYS}.", returncode=2)
        return create_token(user_named(options["username"]), options["name"][:80], options["days"])
