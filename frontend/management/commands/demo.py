from portal.operations.server import ServerCommand
from submissions.demo import cast, counties
from submissions.demo.models import Demo
from submissions.demo.seed import seed


class Command(ServerCommand):
    help = "Runs the portal on 127.0.0.1 with a demo region, and prints its address and sign-ins."

    def prepare(self) -> list[str]:
        if not Demo.objects.exists():
            self.say("Making three synthetic counties and checking their first month.")
        demo = seed()
        password = cast.reset_password(demo)
        rows = [("Role", "Username", "Password"), *((each.name, each.username, password) for each in cast.ACCOUNTS)]
        lines = ["", *(f"  {role:20}{username:13}{secret}" for role, username, secret in rows), ""]
        lines.append(f"All its data is synthetic. Sample files to upload are in {counties.samples_folder()}.")
        if not demo.complete:
            lines.append("Half a year of history fills in over the next minutes, while you look around.")
        return lines
