import re
from pathlib import Path

from qc.checks.catalogue import CATALOGUE
from qc.checks.manual import manual

ROOT = Path(__file__).parents[2]


def test_the_docs_page_is_the_catalogue():
    assert (ROOT / "docs" / "checks.md").read_text() == manual(), "Run: ./run checks > docs/checks.md"


def test_every_check_is_explained():
    assert [
        each.id for each in CATALOGUE.values() if not all((each.finds, each.matters, each.fix, each.exception))
    ] == []


def test_every_check_is_named_in_a_test_that_draws_its_fault():
    files = [
        *(ROOT / "tests").glob("checks/test_*.py"),
        *(ROOT / "tests").glob("releases/test_*.py"),
        ROOT / "tests/commands/test_validate.py",
    ]
    named = set(re.findall(r"[a-z]+(?:-[a-z]+)+", "".join(file.read_text() for file in files).replace("_", "-")))
    assert sorted(CATALOGUE.keys() - named) == []
