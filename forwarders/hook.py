"""The import hook that puts old names in place. It loads nothing for an old name until a program asks for that name."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any


def install(moved: Mapping[str, str | None]) -> None:
    finder = _Finder(moved)
    sys.meta_path.insert(0, finder)
    # The package that imports the hook was found before the hook was there.
    for name in finder.amended & sys.modules.keys():
        finder.amend(sys.modules[name])


def _resolve(place: str) -> Any:
    module, _, path = place.partition(":")
    return reduce(getattr, path.split(".") if path else (), import_module(module))


class _Finder:
    def __init__(self, moved: Mapping[str, str | None]) -> None:
        self.modules: dict[str, str | None] = {}
        self.names: dict[str, dict[str, str]] = defaultdict(dict)
        self.attributes: dict[str, dict[str, str]] = defaultdict(dict)
        for old, new in moved.items():
            module, _, path = old.partition(":")
            if not path:
                self.modules[module] = new
                package, _, name = module.rpartition(".")
                self.names[package][name] = module
            elif new is None:
                raise ValueError(f"{old} needs a new place. Only a module can have none.")
            elif "." in path:
                self.attributes[module][path] = new
            else:
                self.names[module][path] = new
        self.amended = self.names.keys() | self.attributes.keys()

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in self.modules:
            return self._stand_in(name, self.modules[name])
        if new := self._place_in_moved_package(name):
            return self._stand_in(name, new) if find_spec(new) else None
        if name not in self.amended:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if spec := finder.find_spec(name, path, target):
                loader: Any = _AmendingLoader(self, spec.loader)
                spec.loader = loader
                return spec
        return None

    def _place_in_moved_package(self, name: str) -> str | None:
        package, _, last = name.rpartition(".")
        if not package:
            return None
        new = self.modules[package] if package in self.modules else self._place_in_moved_package(package)
        return f"{new}.{last}" if new and hasattr(import_module(new), "__path__") else None

    def _stand_in(self, name: str, new: str | None) -> ModuleSpec:
        loader: Any = _StandInLoader(self, new)
        return ModuleSpec(name, loader, is_package=True)

    def amend(self, module: ModuleType, successor: ModuleType | None = None) -> None:
        """Gives a module its old names. Any other name that it lacks is looked for in `successor`."""
        old_names = self.names.get(module.__name__, {})
        own_getattr = vars(module).get("__getattr__")
        # `import *` takes no old submodule, as it takes no live one that was not imported.
        exported = [name for name, place in old_names.items() if place not in self.modules]

        def find(name: str) -> Any:
            if name in old_names:
                return _resolve(old_names[name])
            if name == "__all__":
                return [*_exported_by(successor or module), *exported]
            if successor and hasattr(successor, name):
                return getattr(successor, name)
            if own_getattr:
                return own_getattr(name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = find
        if "__all__" in vars(module):
            vars(module)["__all__"] = [*module.__all__, *exported]
        for path, new in self.attributes.get(module.__name__, {}).items():
            class_path, _, name = path.rpartition(".")
            owner = reduce(getattr, class_path.split("."), module)
            new_owner, _, new_name = new.rpartition(".")
            is_renamed = new_owner == f"{module.__name__}:{class_path}"
            setattr(owner, name, _RenamedAttribute(new_name) if is_renamed else _MovedAttribute(new))


def _exported_by(module: ModuleType) -> list[str]:
    return vars(module).get("__all__") or [name for name in vars(module) if not name.startswith("_")]


class _AmendingLoader:
    """Loads a live module as usual, then adds its old names."""

    def __init__(self, finder: _Finder, loader: Any) -> None:
        self._finder = finder
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        self._finder.amend(module)


class _StandInLoader:
    """Makes a module whose file is gone."""

    def __init__(self, finder: _Finder, new: str | None) -> None:
        self._finder = finder
        self._new = new

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        self._finder.amend(module, import_module(self._new) if self._new else None)


class _RenamedAttribute:
    """Reads and writes another attribute of the same object."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            return getattr(owner, self._name, self)  # The class lacks what only its instances have.
        return getattr(instance, self._name)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self._name, value)


class _MovedAttribute:
    """Acts as if what is at the new place stood in the class, so a function there is a method here."""

    def __init__(self, place: str) -> None:
        self._place = place

    def __get__(self, instance: object, owner: type) -> Any:
        found = _resolve(self._place)
        return found.__get__(instance, owner) if hasattr(type(found), "__get__") else found
