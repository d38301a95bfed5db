from django.utils.module_loading import import_string

from portal.operations.server import ServerCommand


class Command(ServerCommand):
    help = "Runs the portal on 127.0.0.1 with a demo region, and prints its address and sign-ins."

    def prepare(self) -> list[str]:
        sign_ins = import_string("submissions.demo.seed.seed")()
        rows = [("Role", "Username", "Password"), *sign_ins]
        role_width, name_width = (max(len(row[column]) for row in rows) for column in (0, 1))
        return ["", *(f"  {role:{role_width}}  {name:{name_width}}  {password}" for role, name, password in rows)]
