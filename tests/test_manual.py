"""Every link of the manual, the README and the portal's Help leads somewhere."""

import html
import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.urls import reverse

from frontend.manual import book
from tests.access.world import routes
from tests.fixtures.accounts import signed_in_client

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]

HELP = [book.EXPLAINED_IN, *book.EXPLAINED_TO.values()]


def is_broken(link, page):
    target = (page.parent / path).resolve() if (path := urlsplit(link).path) else page
    anchor = urlsplit(link).fragment
    # The portal serves docs/ alone, so a link out of it would lead nowhere there.
    strays = page.parent.name == "docs" and ROOT / "docs" not in target.parents
    return strays or not target.is_file() or bool(anchor and f'id="{anchor}"' not in book.read(target).html)


def test_every_link_leads_to_a_page_and_its_heading():
    links = [
        (html.unescape(link), page)
        for page in PAGES
        for link in re.findall(r'(?:href|src)="([^"]+)"', book.read(page).html)
        if not urlsplit(link).scheme
    ]
    links += [(link, ROOT / "docs" / "api.md") for table in HELP for link in table.values()]
    assert len(links) > 100
    assert [(page.name, link) for link, page in links if is_broken(link, page)] == []


def test_every_page_is_listed_and_every_help_link_has_its_route():
    assert {name for names in book.CONTENTS.values() for name in names} == {
        each.stem for each in ROOT.glob("docs/*.md")
    }
    names = {name for name, _ in routes()}
    assert {name for table in HELP for name in table if name} <= names | {name.partition(":")[0] for name in names}


def test_the_messages_that_the_manual_explains_are_ones_that_the_portal_gives():
    files = [each for top in ("frontend", "portal", "qc", "submissions") for each in (ROOT / top).rglob("*")]
    source = "".join(each.read_text() for each in files if each.suffix in (".py", ".html"))
    quoted = re.findall(r"^\| `([^`]+)` \|", (ROOT / "docs" / "messages.md").read_text(), re.MULTILINE)
    assert len(quoted) > 20
    assert [words for words in quoted if words not in source] == []


def test_the_callback_address_in_the_docs_is_the_real_one():
    assert reverse("openid_connect_callback", args=["sso"]) in (ROOT / "docs" / "deployment.md").read_text()


@pytest.mark.parametrize(
    ("role", "path", "guide"),
    [
        *(
            (role, f"/account/{page}/", "account.md")
            for role in ("call_taker", "staff")
            for page in ("password", "email", "two-factor/on")
        ),
        ("call_taker", "/discrepancies/", "psap.md#what-happens-next"),
        ("coordinator", "/discrepancies/", "coordinator.md#discrepancies"),
        ("staff", "/discrepancies/", "region-staff.md#discrepancies"),
        ("call_taker", "/releases/", "psap.md#downloading-a-release"),
        ("coordinator", "/releases/", "coordinator.md#releases"),
        ("staff", "/releases/", "region-staff.md#releases"),
    ],
)
def test_help_opens_the_users_own_guide(cast, role, path, guide):
    assert f'<a href="/manual/{guide}">Help' in signed_in_client(getattr(cast, role)).get(path).text
