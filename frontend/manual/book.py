"""The pages of docs/, which `pages` links to, and which of them explains each page of the portal."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from django.http import HttpRequest
from markdown_it import MarkdownIt

FOLDER = Path(__file__).with_name("pages")
CONTENTS = {
    "Start here": ("first-upload", "first-release", "psap", "glossary", "messages"),
    "For counties": ("coordinator", "mappings", "fixes", "edits", "arcgis-pro", "ali-desk", "duties", "files"),
    "The rules": ("scoring", "changes", "decisions", "checks", "profiles"),
    "For the region": ("region-staff", "security", "deployment", "command-line", "api", "performance", "architecture"),
}
EXPLAINED_IN = {
    "accounts": "security.md#signing-in",
    "ali": "ali-desk.md",
    "calls": "psap.md#test-a-call",
    "decisions": "decisions.md",
    "discrepancies": "psap.md#what-happens-next",
    "discrepancies:new": "psap.md#what-you-can-type",
    "duties": "duties.md",
    "exports": "fixes.md#downloads",
    "exports:live": "api.md#findings-as-a-live-layer",
    "manage": "region-staff.md#setting-up",
    "mapping": "mappings.md",
    "operations": "deployment.md#watching-it",
    "releases": "region-staff.md#releases",
    "releases:detail": "psap.md#downloading-a-release",
    "releases:list": "psap.md#downloading-a-release",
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
    """The part of the manual that explains the page."""
    names = (request.resolver_match.view_name, request.resolver_match.namespace) if request.resolver_match else ()
    return "/manual/" + next((EXPLAINED_IN[name] for name in names if name in EXPLAINED_IN), "first-upload.md")
