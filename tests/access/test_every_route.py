"""Walks every URL pattern, by every method, as everyone. rules.py says how to add a route's case."""

import re
from dataclasses import dataclass

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.urls import reverse
from rest_framework.test import APIClient

from tests.access.rules import EVERYONE, REGION_MEMBERS, Read
from tests.access.world import AREAS, CASES, populated_world, routes

METHODS = {"get", "post", "put", "patch", "delete"}
CHANGE = re.compile(r'\b(?:INSERT INTO|(?<!FOR )(?<!KEY )(?<!DO )UPDATE|DELETE FROM)\s+"?(\w+)', re.IGNORECASE)
BOOKKEEPING = {"django_session", "operations_cacheentry"}

client = APIClient()


@dataclass
class Outcome:
    status: int
    text: str
    changed: set
    to_sign_in: bool

    @property
    def refused(self):
        return self.status in (401, 403, 404, 405) or self.to_sign_in

    def __str__(self):
        return f"got {self.status}, changed {sorted(self.changed)}: {self.text[:300] if self.text[:1] in '{[' else ''}"


@pytest.fixture(scope="module")
def world(request):
    with populated_world(request) as world:
        yield world


def send(world, actor, case, method):
    url = world.url(case)
    client.cookies.clear()
    client.credentials()
    if actor != "visitor" and url.startswith("/api/"):
        client.credentials(HTTP_AUTHORIZATION=f"Token {world.api_keys[actor]}")
    elif actor != "visitor":
        client.cookies[settings.SESSION_COOKIE_NAME] = world.session_keys[actor]
    body = {}
    if method not in ("get", "head"):
        data = world.value(getattr(case, "data", None)) or {}
        has_file = isinstance(data, dict) and any(hasattr(value, "read") for value in data.values())
        body = {"data": data, "format": "json" if url.startswith("/api/") and not has_file else "multipart"}
    changed = set()

    def watch(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        if context["cursor"].rowcount and 'SET "last_used"' not in str(sql):
            changed.update(CHANGE.findall(str(sql)))
        return result

    with transaction.atomic():
        with connection.execute_wrapper(watch):
            response = getattr(client, method)(url, **body)
            content = response.getvalue()
        transaction.set_rollback(True)
    location = response.get("Location", "")
    to_sign_in = location.startswith(reverse("account_login") + "?next=")
    return Outcome(response.status_code, content.decode(errors="replace") + location, changed - BOOKKEEPING, to_sign_in)


def fault_when_allowed(world, case, outcome):
    if outcome.status != case.status if case.status else outcome.status >= 400 or outcome.to_sign_in:
        return "should get through"
    if isinstance(case, Read):
        return "should see the listed text" if case.lists and world.value(case.lists) not in outcome.text else None
    return "should have changed something; is the data valid?" if case.stores and not outcome.changed else None


def fault_when_barred(world, actor, case, outcome):
    if outcome.changed:
        return "should change nothing"
    if actor == "visitor" and not outcome.refused:
        return "should be sent to sign in"
    if not isinstance(case, Read):
        # A form or serializer may refuse by finding the county to be no valid choice.
        may_see_form = not case.args or any(actor in read.who for read in CASES if read.route == case.route)
        if not (outcome.refused or outcome.status == 400 or (may_see_form and outcome.status < 400)):
            return "should be refused"
    elif case.lists:
        if world.value(case.lists) in outcome.text:
            return "should not see the listed text"
    elif not outcome.refused and not (case.query and outcome.status == 400):
        return "should be refused"
    if actor == "other_staff" and case.args and outcome.status == 403:
        return "is an outsider, so should get 404"
    return None


def leak(world, actor, case, outcome):
    """The region's names must not reach a stranger even from a route that is open to them."""
    if actor in REGION_MEMBERS or actor == "administrator" or (actor in case.who and case.args):
        return None
    return next((f"sees {own}" for own in (world.region, world.agency) if own.name in outcome.text), None)


@pytest.mark.parametrize(
    "case", [pytest.param(case, id=f"{area}-{case.route}-{case.method}") for area in AREAS for case in AREAS[area]]
)
def test_a_route_admits_exactly_those_its_case_names(world, db, case):
    faults = []
    for actor in sorted(EVERYONE):
        outcome = send(world, actor, case, case.method)
        if actor in case.who:
            fault = fault_when_allowed(world, case, outcome)
        else:
            fault = fault_when_barred(world, actor, case, outcome)
        if fault := fault or leak(world, actor, case, outcome):
            faults.append(f"{actor} {fault} ({outcome})")
    assert not faults, "\n".join([f"{case.method.upper()} {world.url(case)}", *faults])


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=f"{area}-{route}")
        for area in AREAS
        for route, case in {case.route: case for case in reversed(AREAS[area])}.items()
    ],
)
def test_methods_without_a_case_change_and_reveal_nothing(world, db, case):
    covered = {each.method for each in CASES if each.route == case.route}
    insider = "staff" if "staff" in case.who else min(case.who, default="staff")
    for method in sorted(METHODS - covered | {"options"}):
        inside = send(world, insider, case, method)
        if inside.status == 405:
            continue
        # A view that ignores the method does what its own cases describe, so it is held to those.
        assert not inside.changed or case.method != "get", f"{method} needs a case: {insider} {inside}"
        for actor in {"visitor", "neighbour_coordinator", "other_staff"} - case.who:
            outcome = send(world, actor, case, method)
            fault = "changes data" if outcome.changed else leak(world, actor, case, outcome)
            if method != "options" and inside.status < 400:
                fault = fault or fault_when_barred(world, actor, case, outcome)
            assert not fault, f"By {method}, {actor} {fault} ({outcome})"


def methods_of(view):
    """The methods that a class-based view takes. A function's cannot be told without calling it."""
    if actions := getattr(view, "actions", None):
        return METHODS & set(actions) & set(view.cls.http_method_names)
    if api_view := getattr(view, "cls", None):
        return {method for method in METHODS & set(api_view.http_method_names) if hasattr(api_view, method)}
    page = getattr(view, "view_class", None)
    return {method for method in ("get", "post") if hasattr(page, method) and method in page.http_method_names}


def test_every_route_and_method_has_a_case():
    missing = set()
    for name, view in routes():
        covered = {case.method for case in CASES if case.route == name}
        missing |= {f"{name} {method}" for method in methods_of(view) - covered or ([] if covered else ["(any)"])}
    assert not missing, "Add cases in tests/access/cases/ for:\n" + "\n".join(sorted(missing))
