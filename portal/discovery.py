"""Finds apps, routes and tasks by where they lie, so that adding one edits no list."""

import importlib.util
import pkgutil
from pathlib import Path

# Their modules are named for tag libraries and commands, not for what is being looked for.
_DJANGOS_OWN = ("management", "templatetags")


def packages_with(parent: str, module: str) -> list[str]:
    """Names the packages directly under `parent` that hold `module`, importing none of them."""
    spec = importlib.util.find_spec(parent)
    folders = list(spec.submodule_search_locations or []) if spec else []
    file = module.replace(".", "/") + ".py"
    return sorted(
        f"{parent}.{found.name}"
        for folder in folders
        for found in pkgutil.iter_modules([folder])
        if found.name not in _DJANGOS_OWN and Path(folder, found.name, file).is_file()
    )
