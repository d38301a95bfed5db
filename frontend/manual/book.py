"""The pages of docs/, and which of them explains each page of the portal."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from django.http import HttpRequest
from markdown_it import MarkdownIt

from portal.tenancy.scopes import Role, held_by

_INSTALLED = Path(__file__).with_name("pages")
"""Where setup.py puts a copy of docs/ in the wheel."""
FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "docs"
CONTENTS = {
    "Start here": ("first-upload", "first-release", "psap", "receivers", "account", "glossary", "messages"),
    "For counties": ("coordinator", "mappings", "fixes", "edits", "leads", "arcgis-pro", "ali-desk", "duties", "files"),
    "The rules": ("scoring", "changes", "decisions", "checks", "profiles"),
    "For the region": (
        "region-staff",
        "deliveries",
        "security",
        "deployment",
        "command-line",
        "api",
        "performance",
        "architecture",
    ),
}
EXPLAINED_IN = {
    "accounts": "account.md",
    "ali": "ali-desk.md",
    "calls": "psap.md#test-a-call",
    "decisions": "decisions.md",
    "discrepancies": "coordinator.md#discrepancies",
    "discrepancies:new": "psap.md#what-you-can-type",
    "deliveries": "deliveries.md",
    "duties": "duties.md",
    "exports": "fixes.md#downloads",
    "exports:live": "api.md#findings-as-a-live-layer",
    "leads": "leads.md",
    "manage": "region-staff.md#setting-up",
    "mapping": "mappings.md",
    "operations": "deployment.md#watching-it",
    "releases": "region-staff.md#releases",
    "releases:values": "region-staff.md#setting-up",
    "releases:neighbours": "duties.md#border-roads",
    "reports": "coordinator.md#reports",
    "reports:region": "region-staff.md#reports",
    "results": "coordinator.md#finding-and-fixing",
    "results:ask-exceptions": "scoring.md#exceptions",
    "results:exception-request": "scoring.md#exceptions",
    "results:exceptions": "scoring.md#exceptions",
    "results:field-checks": "edits.md#notes-and-field-checks",
    "results:fixes": "fixes.md",
    "results:notes": "edits.md#notes-and-field-checks",
    "results:overview": "scoring.md#accuracy-and-verdicts",
    "uploads": "first-upload.md",
    "uploads:boundaries": "region-staff.md#setting-up",
    "uploads:detail": "first-upload.md#1-upload",
    "windows": "coordinator.md#each-month",
    "windows:month": "region-staff.md#the-month",
    "windows:region": "region-staff.md#the-month",
}
"""By a route's name, or else by its area."""
EXPLAINED_TO = {
    Role.STAFF: {"": "region-staff.md", "discrepancies": "region-staff.md#discrepancies"},
    Role.COORDINATOR: {
        "": "coordinator.md",
        "releases": "coordinator.md#releases",
        "windows:month": "coordinator.md#each-month",
    },
    Role.PSAP: {
        "": "psap.md",
        "discrepancies": "psap.md#what-happens-next",
        "releases": "psap.md#downloading-a-release",
    },
}
"""Where a role's own guide explains the page. Under no name is the guide for any page that neither table lists."""


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    html: str


@cache
def read(file: Path) -> Page:
    """Headings get the anchors that GitHub gives them, so that one link works in both places."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(file.read_text(encoding="utf-8"))
    titles = []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            titles.append("".join(each.content for each in following.children or ()))
            token.attrSet("id", re.sub(r"[^\w -]", "", titles[-1].lower()).replace(" ", "-"))
        elif token.type == "table_open":
            token.attrSet("tabindex", "0")
    html = markdown.renderer.render(tokens, markdown.options, {}).replace("<pre>", '<pre tabindex="0">')
    # The content security policy allows no inline style.
    return Page(file.stem, titles[0], re.sub(r' style="text-align:(\w+)"', r' class="to-\1"', html))


def contents() -> dict[str, list[Page]]:
    return {part: [read(FOLDER / f"{name}.md") for name in names] for part, names in CONTENTS.items()}


def link_for(request: HttpRequest) -> str:
    """The part of the manual that explains the page to this user."""
    held = set(held_by(request.user).values_list("role", flat=True))
    explained = EXPLAINED_IN | EXPLAINED_TO[next((role for role in EXPLAINED_TO if role in held), Role.STAFF)]
    route = request.resolver_match
    # The routes that come from allauth have no area of their own.
    area = "accounts" if request.path.startswith("/account/") else route.namespace if route else ""
    return "/manual/" + (explained.get(route.view_name if route else area) or explained.get(area) or explained[""])
