"""Loads the fixtures in tests/fixtures/."""

import gc
import os
import pkgutil
from pathlib import Path

import pytest

pytest_plugins = [f"tests.fixtures.{m.name}" for m in pkgutil.iter_modules([str(Path(__file__).parent / "fixtures")])]

# This process has its settings by now. The processes that tests start use the real ones, and this checkout's code.
os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
os.environ["PYTHONPATH"] = str(Path(__file__).parent.parent)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each of them would compile the whole project again.
# Playwright keeps an event loop on the main thread, which Django would take for asynchronous code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"

TESTS = Path(__file__).parent


def listed_in(name):
    return [line for line in (TESTS / name).read_text().splitlines() if line and not line.startswith("#")]


QUICK = [TESTS / line for line in listed_in("quick.txt")]
LONG = tuple(f"tests/{line}" for line in listed_in("long.txt"))
FIRST = listed_in("first.txt")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the tests in tests/quick.txt")
    parser.addoption("--all", action="store_true", help="also the tests in tests/long.txt")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and collection_path.name.startswith("test_"):
        return not any(collection_path.is_relative_to(each) for each in QUICK) or None
    return None


def pytest_collection_modifyitems(config, items):
    """The longest files start first, so that no process is left with one of them at the end."""
    for item in items:
        if item.nodeid.startswith(LONG) and not config.getoption("all"):
            item.add_marker(pytest.mark.skip(reason="It is in tests/long.txt. Add --all to run it."))
    order = {TESTS / name: place for place, name in enumerate(FIRST)}
    items.sort(key=lambda item: order.get(item.path, len(order)))
    gc.freeze()  # What is loaded by now stays, so the collector need not walk it again and again.
