"""The links in the top bar. An area adds its own with `links(reach)` in its navigation.py."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from types import ModuleType

from django.http import HttpRequest
from django.urls import resolve

from portal.accounts.models import Visitor
from portal.discovery import packages_with
from portal.tenancy.models import Agency, Region


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    order: int
    areas: tuple[str, ...] = ()
    """Other URL namespaces whose pages belong under this link."""
    in_menu: bool = False
    """It goes in the account menu, not the bar."""


@dataclass
class Reach:
    """What decides a user's links. Every area asks the same few questions, and each is put to the database once."""

    user: Visitor

    @cached_property
    def sees_counties(self) -> bool:
        return Agency.objects.visible_to(self.user).exists()

    @cached_property
    def sees_a_map(self) -> bool:
        return self.sees_counties or Agency.objects.served_by(self.user).exists()

    @cached_property
    def has_a_role(self) -> bool:
        return self.sees_counties or Region.objects.visible_to(self.user).exists()

    @cached_property
    def is_staff(self) -> bool:
        return Region.objects.managed_by(self.user).exists()


@cache
def _areas() -> list[ModuleType]:
    return [import_module(f"{area}.navigation") for area in packages_with("frontend", "navigation")]


def links_for(request: HttpRequest) -> list[Link]:
    reach = Reach(request.user)
    return sorted((link for area in _areas() for link in area.links(reach)), key=lambda link: link.order)


def current_link(request: HttpRequest, links: list[Link]) -> Link | None:
    """The link that the page lies under: by its address if possible, else by its area."""
    paths = {link: link.url.partition("?")[0] for link in links}
    above = [
        link for link, path in paths.items() if request.path == path or (path != "/" and request.path.startswith(path))
    ]
    if above:
        return max(above, key=lambda link: len(paths[link]))
    area = request.resolver_match.namespace if request.resolver_match else ""
    return next((link for link in links if area and area in (resolve(paths[link]).namespace, *link.areas)), None)
