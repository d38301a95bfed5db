"""Sorts things into the groups that are joined to each other, directly or through others."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class Partition(Generic[T]):
    def __init__(self) -> None:
        self._leaders: dict[T, T] = {}

    def join(self, members: Iterable[T]) -> None:
        leaders = [self.leader(each) for each in members]
        self._leaders |= dict.fromkeys(leaders[1:], leaders[0]) if leaders else {}

    def leader(self, member: T) -> T:
        """The same for all members of a group."""
        passed = []
        while (above := self._leaders.get(member, member)) != member:
            passed.append(member)
            member = above
        self._leaders |= dict.fromkeys(passed, member)
        return member
