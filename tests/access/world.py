"""One populated installation, shared by the tests that walk every route."""

from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from urllib.parse import urlencode

from django.conf import settings
from django.urls import URLResolver, get_resolver, reverse

from portal.accounts.models import ApiToken, User
from tests.access.rules import BUILDERS, SIGNED_IN
from tests.fixtures.accounts import PASSWORD, make_cast, make_member, signed_in_client
from tests.fixtures.database import empty_database

AREAS = {
    file.stem: import_module(f"tests.access.cases.{file.stem}").CASES
    for file in sorted(Path(__file__).parent.glob("cases/*.py"))
}
CASES = [case for cases in AREAS.values() for case in cases]


def routes(resolver=None, namespace=""):
    """Yields every URL pattern's full name and its view."""
    for pattern in (resolver or get_resolver()).url_patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern, f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace)
        else:
            yield f"{namespace}{pattern.name or pattern.pattern}", pattern.callback


class World:
    """The cast, and whatever the cases add. `fixture(name)` gives a session-scoped pytest fixture."""

    def __init__(self, fixture):
        vars(self).update(vars(make_cast()))
        self.fixture = fixture
        self.neighbour_psap = self.region.psaps.create(slug="hays-so", name="Hays Sheriff's Office")
        self.neighbour_psap.agencies.add(self.neighbour)
        self.neighbour_call_taker = make_member("hays-call-taker", "psap", self.region, psap=self.neighbour_psap)
        self.administrator = User.objects.create_superuser("administrator", "administrator@example.org", PASSWORD)
        self.api_keys, self.session_keys = {}, {}
        for actor in SIGNED_IN:
            client = signed_in_client(getattr(self, actor))
            self.session_keys[actor] = client.cookies[settings.SESSION_COOKIE_NAME].value
            self.api_keys[actor] = ApiToken.objects.create(getattr(self, actor), name="tests")[1]

    def __getattr__(self, name):
        if name not in BUILDERS:
            raise AttributeError(f"No case adds a {name} to the world.")
        setattr(self, name, BUILDERS[name](self))
        return vars(self)[name]

    def value(self, given):
        return given(self) if callable(given) else given

    def url(self, case):
        args = self.value(case.args)
        path = reverse(case.route, **{"kwargs" if isinstance(args, dict) else "args": args})
        return f"{path}?{urlencode(self.value(case.query), doseq=True)}" if case.query else path


@contextmanager
def populated_world(request):
    """Commits the world, as the check pipeline needs, and empties the database afterward."""
    request.getfixturevalue("django_db_setup")
    blocker = request.getfixturevalue("django_db_blocker")
    try:
        with blocker.unblock():
            world = World(request.getfixturevalue)
            for name in BUILDERS:
                getattr(world, name)
        yield world
    finally:
        with blocker.unblock():
            empty_database()
