"""Chooses among fixes that cannot both be made, so that any set of those that are left can be."""

from collections.abc import Hashable, Iterable, Sequence

from qc.fixes.model import SHAPE, Change, Fix


def without_clashes(fixes: Iterable[Fix]) -> list[Fix]:
    """Of two that clash the first is kept, and has the other among its `rivals`.

    A safe fix clashes with none: one for review may go further than it.
    """
    kept: list[Fix] = []
    holders: dict[Hashable, Fix] = {}
    for fix in fixes:
        if not any(any(change.differences()) for change in fix.changes):
            continue
        if fix.kind == "review":
            if first := next((holders[each] for each in _obstacles(fix) if each in holders), None):
                first.rivals.append(fix)
                continue
            holders |= dict.fromkeys(_claims(fix), fix)
        kept.append(fix)
    return kept


def next_in_line(fixes: Sequence[Fix]) -> list[Fix]:
    """The rivals of those that were dropped, as far as they clash with none of the others."""
    waiting = []
    for fix in (each for each in fixes if each.status == "dropped"):
        waiting += fix.rivals
        fix.rivals = []
    standing = [fix for fix in fixes if fix.status != "dropped"]
    return [fix for fix in without_clashes([*standing, *waiting]) if fix.status == "unproven"] if waiting else []


def overlaps(first: Fix, second: Fix) -> list[Change]:
    """The changes of `second` that are entangled with `first`, so that neither can be made or undone alone.

    They set the same value or shape, or one of the two adds, deletes, splits or reverses the feature.
    """
    theirs, remade = _set_by(first), _remade_by(first) | _remade_by(second)
    return [
        change
        for change in second.changes
        if change.feature in theirs and (change.feature in remade or theirs[change.feature] & _set_in(change))
    ]


def overwrites(earlier: Fix, later: Fix) -> list[Change]:
    """The changes of `later` that replace a value or a shape which `earlier` set, or that delete its feature."""
    theirs = _set_by(earlier)
    return [
        change
        for change in later.changes
        if change.feature in theirs and (change.operation == "delete" or theirs[change.feature] & _set_in(change))
    ]


def _set_by(fix: Fix) -> dict[tuple[str, int], set[Hashable]]:
    parts: dict[tuple[str, int], set[Hashable]] = {}
    for change in fix.changes:
        parts.setdefault(change.feature, set()).update(_set_in(change))
    return parts


def _set_in(change: Change) -> set[Hashable]:
    """The standard's fields and the shape by their names, and the file's own fields apart from those."""
    return {*(name for name, _, _ in change.differences()), *(("own", name) for name in change.own or ())}


def _remade_by(fix: Fix) -> set[tuple[str, int]]:
    is_remaking = any(change.is_new or change.operation in ("delete", "reverse") for change in fix.changes)
    return {change.feature for change in fix.changes if change.operation and is_remaking}


def _claims(fix: Fix) -> list[Hashable]:
    claims = _own_parts(fix)
    for change in fix.changes:
        feature = change.layer, change.object_id
        if change.operation:
            claims.append(("reshaped", feature))
        if change.operation == "delete":
            claims.append(("deleted", feature))
        if change.is_new or change.operation in ("delete", "reverse"):
            claims.append(("remade", feature))
    return claims


def _obstacles(fix: Fix) -> list[Hashable]:
    """The claims of other fixes that rule this one out."""
    obstacles = _own_parts(fix)
    for change in fix.changes:
        feature = change.layer, change.object_id
        if len(fix.changes) == 1:  # It would do nothing.
            obstacles.append(("deleted", feature))
        if change.operation:
            obstacles.append(("remade", feature))
        if change.is_new or change.operation in ("delete", "reverse"):
            obstacles.append(("reshaped", feature))
    return obstacles


def _own_parts(fix: Fix) -> list[Hashable]:
    """Its findings, and the values and the ends of lines that it sets. A polygon can gain and lose many pieces."""
    parts: list[Hashable] = list(fix.cures)
    for change in fix.changes:
        names = [name for name, _, _ in change.differences() if name != SHAPE]
        if change.operation not in ("", "add", "cut"):
            names.append(change.operation)
        parts += [(change.layer, change.object_id, name) for name in names]
    return parts
