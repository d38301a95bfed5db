"""Chooses among fixes that cannot both be made, so that any set of those that are left can be."""

from collections.abc import Hashable, Iterable, Sequence

from qc.fixes.model import SHAPE, Fix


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
