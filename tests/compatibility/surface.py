"""What a program can rely on: commands, flags, routes, check IDs, output columns and public Python names.

A release's list is made by running this module in a checkout of that release, and never changes afterwards.
"""

import ast
import dataclasses
import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

PACKAGES = ("frontend", "portal", "qc", "submissions")
POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def commands():
    from django.core.management import get_commands, load_command_class

    for name in (name for name, app in get_commands().items() if app == "frontend"):
        yield from _arguments(name, load_command_class("frontend", name).create_parser("ng911qc", name))


def _arguments(name, parser):
    yield name
    for place, action in enumerate(each for each in parser._actions if not each.option_strings):
        yield f"{name} argument {place + 1}"
        yield from (f"{name} argument {place + 1} {choice}" for choice in action.choices or ())
        if isinstance(action.choices, dict):
            for choice, own in action.choices.items():
                yield from _arguments(f"{name} {choice}", own)
    yield from (f"{name} {flag}" for action in parser._actions for flag in action.option_strings)


def routes(resolver=None, prefix=""):
    from django.urls import URLResolver, get_resolver

    for each in (resolver or get_resolver()).url_patterns:
        path = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from routes(each, path)
        else:
            yield path
            yield from (f"{path} {method}" for method in getattr(each.callback, "actions", ()) if method != "head")


def checks():
    from qc.checks import CATALOGUE

    return CATALOGUE


def keys_of(value, path):
    """Every key of a JSON document, as a dotted path."""
    for key, inner in value.items() if isinstance(value, dict) else ():
        if path != "summary.json.preparation":  # The engine's own steps, which are no interface.
            yield f"{path}.{key}"
            yield from keys_of(inner, f"{path}.{key}")


def outputs(folder):
    """Of what `validate` wrote to a folder."""
    import pyogrio

    yield from (each.name for each in folder.iterdir())
    for table in folder.glob("*.csv"):
        header = table.read_text("utf-8").partition("\n")[0]
        yield from (f"{table.name} {place} {name}" for place, name in enumerate(header.split(",")))
    for layer, _ in pyogrio.list_layers(folder / "findings.gpkg"):
        fields = pyogrio.read_info(folder / "findings.gpkg", layer=layer)["fields"]
        yield from (f"findings.gpkg {layer} {name}" for name in fields)
    yield from keys_of(json.loads((folder / "summary.json").read_text()), "summary.json")


def defined_in(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from ((each.id, node) for each in ast.walk(target) if isinstance(each, ast.Name))


def python_names(root):
    """`module:name`, with a function's or a data class's parameters."""
    for file in sorted(file for package in PACKAGES for file in (root / package).rglob("*.py")):
        parts = file.relative_to(root).with_suffix("").parts
        # The reading process's modules confine the process that imports them.
        if {"migrations", "__main__", "child", "wsgi"} & set(parts):
            continue
        module = ".".join(parts).removesuffix(".__init__")
        names = dict.fromkeys(getattr(import_module(module), "__all__", ()))
        for name, node in defined_in(ast.parse(file.read_text("utf-8")).body):
            names[name] = node
            if isinstance(node, ast.ClassDef):
                names |= {f"{name}.{inner}": each for inner, each in defined_in(node.body) if inner != "Meta"}
        for name in names:
            if not any(part.startswith("_") for part in name.split(".")):
                found = resolve(f"{module}:{name}")
                if found is not MISSING:
                    yield f"{module}:{name}{parameters_of(found)}"


MISSING = object()


def resolve(name):
    module, _, path = name.partition(":")
    try:
        found = import_module(module)
    except ImportError:
        return MISSING
    for part in path.split(".") if path else ():
        # Data classes, forms and serializers keep their fields apart from their attributes.
        kept = (getattr(found, each, None) for each in ("__dataclass_fields__", "_declared_fields", "declared_fields"))
        fields = {key: None for each in kept if isinstance(each, dict) for key in each}
        found = getattr(found, part, fields.get(part, MISSING))
    return found


def signature_of(found):
    if inspect.isfunction(found) or inspect.ismethod(found):
        return inspect.signature(found)
    if inspect.isclass(found) and (dataclasses.is_dataclass(found) or "__init__" in vars(found)):
        return inspect.signature(found)
    return None


def parameters_of(found):
    """As in `(a, b?, c=, d=?)`: `=` is for one that must be named, and `?` for one that may be left out."""
    signature = signature_of(found)
    if signature is None:
        return ""
    described = [
        each.name + "=" * (each.kind == each.KEYWORD_ONLY) + "?" * (each.default is not each.empty)
        for each in signature.parameters.values()
        if each.kind in (*POSITIONAL, each.KEYWORD_ONLY)
    ]
    return f"({', '.join(described)})"


def still_works(entry):
    """Whether the name is there, and takes every call that it took."""
    name, bracket, listed = entry.removesuffix(")").partition("(")
    found = resolve(name)
    if found is MISSING or not bracket:
        return found is not MISSING
    old = listed.split(", ") if listed else []
    signature = inspect.signature(found)
    in_order = [each.rstrip("?") for each in old if "=" not in each]
    if [each.name for each in signature.parameters.values() if each.kind in POSITIONAL][: len(in_order)] != in_order:
        return False
    for call in (old, [each for each in old if "?" not in each]):
        try:
            signature.bind(*(each for each in call if "=" not in each), **{e.rstrip("=?"): 0 for e in call if "=" in e})
        except TypeError:
            return False
    return True


if __name__ == "__main__":
    import django

    django.setup()
    listed = {"commands": commands(), "routes": routes(), "checks": checks(), "outputs": outputs(Path(sys.argv[1]))}
    listed["python"] = python_names(Path.cwd())
    print(json.dumps({kind: sorted(set(names)) for kind, names in listed.items()}, indent=0))
