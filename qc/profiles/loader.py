"""Finds a profile's file and merges in the files that it extends."""

import json
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from qc.errors import CannotCheck
from qc.profiles.assembly import assemble, merge
from qc.profiles.consistency import check_consistency
from qc.profiles.model import Profile
from qc.profiles.overrides import apply_overrides, merge_tolerances
from qc.profiles.typed import BadSetting, build, table

FORMAT = 1
STANDARDS = Path(__file__).with_name("standards")


def profile_keys() -> list[str]:
    return sorted(path.stem for path in STANDARDS.glob("*.toml"))


def load_profile(key_or_path: str | Path, overrides: Mapping[str, Any] | None = None) -> Profile:
    """A built-in profile by its key, or a profile file by its path."""
    name = str(key_or_path)
    profile = _built_in(name) if name in profile_keys() else _load(_find(name, Path()))
    return apply_overrides(profile, overrides) if overrides else profile


@cache
def state_names() -> dict[str, str]:
    """The two letters of each state that a built-in profile names, by its name in capitals."""
    named = (_read(_find(key, Path())).get("state_names", {}) for key in profile_keys())
    return {name.upper(): letters for names in named for name, letters in names.items()}


@cache
def _built_in(key: str) -> Profile:
    return _load(_find(key, Path()))


def _load(path: Path) -> Profile:
    try:
        profile = assemble(path.stem, _read_with_ancestors(path, ()))
        check_consistency(profile)
    except BadSetting as fault:
        raise CannotCheck(f"The profile {path.name} cannot be used: {fault}.") from None
    return profile


def _find(name: str, folder: Path) -> Path:
    path = STANDARDS / f"{name}.toml" if name in profile_keys() else folder / name
    try:
        if path.is_file():
            return path.resolve()
    except OSError:
        pass  # A name too long to be a path gets the same answer.
    raise CannotCheck(
        f"There is no profile {name!r}: give a profile file's path or one of {', '.join(profile_keys())}."
    )


def _read_with_ancestors(path: Path, descendants: tuple[Path, ...]) -> dict[str, Any]:
    if path in descendants:
        raise BadSetting(f"{path.name} extends itself, directly or through another file")
    own = _read(path)
    if own.pop("format", FORMAT) != FORMAT:
        raise BadSetting(f"{path.name} is not in format {FORMAT}, the one that this version reads")
    own.setdefault("title", path.stem)
    parent = build(str | None, own.pop("extends", None), "extends")
    base = _read_with_ancestors(_find(parent, path.parent), (*descendants, path)) if parent else {}
    tolerances = merge_tolerances(base.get("tolerances", {}), table(own.get("tolerances", {}), "tolerances"))
    return merge(base, own) | {"tolerances": tolerances}


def _read(path: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(path.read_text("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as fault:
        raise CannotCheck(f"The profile {path.name} is not valid TOML: {fault}.") from None
    except OSError as fault:
        raise CannotCheck(f"The profile {path.name} cannot be read: {fault.strerror}.") from None
    # TOML's dates become ISO text, so that a profile equals its own JSON snapshot.
    return dict(json.loads(json.dumps(document, default=lambda moment: moment.isoformat())))
