"""The import hook, on a small package of its own, and the project's table of old names."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from forwarders.hook import install
from forwarders.table import MOVED
from tests.compatibility.surface import MISSING, PACKAGES, resolve

ROOT = Path(__file__).parents[2]
LAYERS = {"frontend": 3, "submissions": 2, "qc": 1, "portal": 1}
TOWN = {
    "__init__.py": "",
    "adapters.py": "def feet(road):\n    return road.miles * 5280\n",
    "lazy.py": (
        "__all__ = ['own']\n"
        "own = 1\n"
        "def __getattr__(name):\n"
        "    if name == 'on_demand':\n"
        "        return 2\n"
        "    raise AttributeError(name)\n"
    ),
    "streets/__init__.py": "",
    "streets/signs.py": "STOP = 'stop'\n",
    "streets/roads.py": (
        "from dataclasses import dataclass\n"
        "LANES = 2\n"
        "@dataclass\n"
        "class Road:\n"
        "    miles: int\n"
        "    def double(self):\n"
        "        return 2 * self.miles\n"
    ),
}
TOWN_MOVED = {
    "town.lazy:WIDTH": "town.streets.roads:LANES",
    "town.misc": None,
    "town.misc:STOP": "town.streets.signs:STOP",
    "town.roads": "town.streets.roads",
    "town.roads:Way": "town.streets.roads:Road",
    "town.streets.roads:HALT": "town.misc:STOP",
    "town.streets.roads:Road.feet": "town.adapters:feet",
    "town.streets.roads:Road.length": "town.streets.roads:Road.miles",
    "town.streets.roads:Road.SIGN": "town.streets.signs:STOP",
    "town.streets.roads:Road.twice": "town.streets.roads:Road.double",
    "town.ways": "town.streets",
}


@pytest.fixture
def town(tmp_path, monkeypatch):
    (tmp_path / "town" / "streets").mkdir(parents=True)
    for name, text in TOWN.items():
        (tmp_path / "town" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    package = import_module("town")  # Before the hook, as with the package that imports the hook.
    install(TOWN_MOVED)
    yield package
    for name in [name for name in sys.modules if name.partition(".")[0] == "town"]:
        del sys.modules[name]


def star_import(module):
    names = {}
    exec(f"from {module} import *", names)
    return names.keys()


def test_a_module_that_moved_gives_the_live_objects(town):
    from town.roads import Road, Way

    assert Road is Way is town.streets.roads.Road
    assert {"Road", "Way", "LANES"} <= star_import("town.roads")


def test_a_package_that_moved_takes_its_modules_along(town):
    from town.ways.signs import STOP

    assert STOP is town.streets.signs.STOP


def test_a_module_that_was_split_up_is_reached_through_its_package(town):
    assert town.misc.STOP == "stop"


def test_an_old_name_loads_nothing_until_it_is_asked_for(town):
    roads = import_module("town.streets.roads")
    assert {"town.misc", "town.streets.signs", "town.adapters"}.isdisjoint(sys.modules)
    assert roads.HALT == "stop"


def test_a_module_keeps_its_own_getattr_and_exports(town):
    lazy = import_module("town.lazy")
    assert (lazy.own, lazy.on_demand, lazy.WIDTH) == (1, 2, 2)
    assert {"own", "WIDTH"} <= star_import("town.lazy")


def test_a_class_keeps_its_old_attributes(town):
    road = import_module("town.streets.roads").Road(miles=1)
    road.length += 2
    assert (road.miles, road.length, road.twice(), road.feet(), road.SIGN) == (3, 3, 6, 15_840, "stop")


@pytest.mark.parametrize(
    "statement",
    [
        "import town.rivers",
        "import town.ways.rivers",
        "import town.roads.rivers",
        "from town.roads import River",
        "from town.misc import River",
        "from town.streets.roads import River",
    ],
)
def test_a_name_that_never_was_is_still_an_error(town, statement):
    with pytest.raises(ImportError, match=r"(?i)river"):
        exec(statement)


def test_every_old_name_leads_somewhere():
    assert [old for old in MOVED if resolve(old) is MISSING] == []


def test_no_old_name_is_also_a_live_one():
    def is_live(old):
        module, _, name = old.partition(":")
        if name:
            return "." not in name and name in vars(import_module(module))
        path = ROOT / module.replace(".", "/")
        return path.with_suffix(".py").exists() or (path / "__init__.py").exists()

    assert [old for old in MOVED if is_live(old)] == []


def test_old_names_point_the_way_that_imports_do():
    packages = {old: (old.split(".")[0], new.split(".")[0]) for old, new in MOVED.items() if new}
    crossing = {old: pair for old, pair in packages.items() if pair[1] not in (pair[0], "forwarders")}
    assert [old for old, (start, end) in crossing.items() if LAYERS[start] <= LAYERS[end]] == []


def test_the_engines_old_names_need_no_portal_and_no_set_up():
    code = f"""
import pkgutil, sys
for old in {[old for old in MOVED if old.startswith("qc.")]}:
    pkgutil.resolve_name(old)
print([name for name in ("portal", "submissions", "celery", "django.conf") if name in sys.modules])
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr


def names_used_in(file):
    """Each import and each dotted name, spelled in full. It reads strings too, where settings name their classes."""
    text, imported = file.read_text("utf-8"), {}
    for statement in re.findall(r"^ *(from \S+ import (?:\([^)]*\)|.*)|import \S+ as \w+)", text, re.MULTILINE):
        node = ast.parse(statement).body[0]
        prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        imported |= {alias.asname or alias.name: prefix + alias.name for alias in node.names}
    yield from imported.values()
    for first, rest in set(re.findall(r"\b(\w+)\.([\w.]+)", text)):
        yield f"{imported.get(first, first)}.{rest}"


def test_live_code_uses_no_old_name():
    """An old attribute that is read from an instance is left to mypy, which knows no old name."""
    old_names = tuple(old.replace(":", ".") + "." for old in MOVED)
    files = [file for package in PACKAGES for file in (ROOT / package).rglob("*.py")]
    uses = [
        f"{file.relative_to(ROOT)}: {name}"
        for file in files
        if file.parent.name != "migrations"  # A released migration cannot be edited.
        for name in names_used_in(file)
        if f"{name}.".startswith(old_names)
    ]
    assert uses == []
