from collections.abc import Callable

from submissions.releases.work import Attempt, W


def run_once(model: type[W], pk: int, make: Callable[[W], None]) -> None:
    """Call `make` if the work is waiting and nobody else has it. It ends the work by setting another status."""
    Attempt[W].run(model, pk, lambda attempt: make(attempt.job))
