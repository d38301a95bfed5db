from argparse import ArgumentParser
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.core.management import CommandError

from frontend.accounts.lookup import user_named
from portal.accounts.first_run import set_up_link
from portal.audit.log import record_for_account
from portal.commands import PortalCommand
from portal.tenancy.two_factor import reset_two_factor


class Command(PortalCommand):
    help = "Prints a link with which a locked-out user sets a new password, or the first-run set-up link."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", nargs="?", help="leave it out for the set-up link")
        parser.add_argument("--two-factor", action="store_true", help="also turn off their two-factor sign-in")

    def handle(self, *args: Any, **options: Any) -> str:
        if not options["username"]:
            if link := set_up_link():
                return link
            raise CommandError("This installation is set up already. Name the user who is locked out.", returncode=2)
        user = user_named(options["username"])
        if options["two_factor"]:
            reset_two_factor(None, user)
        record_for_account(user, "recovery-link-made", "The operator made a link to set a new password.")
        key = f"{user_pk_to_url_str(user)}-{default_token_generator.make_token(user)}"
        return get_adapter().get_reset_password_from_key_url(key)
