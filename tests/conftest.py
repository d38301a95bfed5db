"""Loads the fixtures in tests/fixtures/."""

import os
import pkgutil
from pathlib import Path

pytest_plugins = [f"tests.fixtures.{m.name}" for m in pkgutil.iter_modules([str(Path(__file__).parent / "fixtures")])]

# This process has its settings by now. The processes that tests start use the real ones, and this checkout's code.
os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
os.environ["PYTHONPATH"] = str(Path(__file__).parent.parent)
# Playwright keeps an event loop on the main thread, which Django would take for asynchronous code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
