"""When a running job is in the way, judged from real messages in Redis and a clock that the test sets."""

import pytest

from portal.celery import app
from portal.operations import presence
from portal.turns import Lookout, Turn

AS_SERVED = {"large": ["checks", "small-checks"], "small": ["small-checks"], "quick": ["quick"]}
ONE_FOR_ALL = {"large": ["checks", "small-checks", "quick"]}
LATER = 60


@pytest.fixture(autouse=True)
def empty_redis(redis):
    presence.client().flushall()
    yield
    presence.client().flushall()


def start(workers):
    for name, queues in workers.items():
        presence.announce(presence.Presence(name, queues, slots=1))


def send(queue, turn):
    app.send_task("any.job", queue=queue, priority=turn.value, ignore_result=True)


def gives_way(lookout, turn, now):
    return lookout.is_in_the_way(lambda: turn, now)


@pytest.mark.parametrize(
    ("workers", "worker", "running", "queue", "waiting", "expected"),
    [
        (AS_SERVED, "large", Turn.UNASKED, "checks", Turn.CHECK, True),
        (AS_SERVED, "large", Turn.UNASKED, "checks", Turn.AWAITED, True),
        (AS_SERVED, "large", Turn.UNASKED, "checks", Turn.UNASKED, False),
        (AS_SERVED, "large", Turn.AWAITED, "checks", Turn.CHECK, True),
        (AS_SERVED, "large", Turn.AWAITED, "checks", Turn.AWAITED, False),
        (AS_SERVED, "large", Turn.UNASKED, "small-checks", Turn.CHECK, False),
        (AS_SERVED, "small", Turn.AWAITED, "small-checks", Turn.CHECK, True),
        (AS_SERVED, "small", Turn.AWAITED, "checks", Turn.CHECK, False),
        (ONE_FOR_ALL, "large", Turn.UNASKED, "small-checks", Turn.CHECK, True),
        (ONE_FOR_ALL, "large", Turn.UNASKED, "quick", Turn.CHECK, False),
    ],
)
def test_a_job_gives_way_only_to_an_earlier_turn_in_its_workers_own_queue(
    workers, worker, running, queue, waiting, expected
):
    start(workers)
    send(queue, waiting)
    lookout = Lookout(worker)
    assert not gives_way(lookout, running, 0)
    assert gives_way(lookout, running, LATER) == expected


def test_no_job_gives_way_to_checks_that_a_free_worker_takes():
    start(AS_SERVED)
    lookout = Lookout("large")
    for now in (0, LATER, 2 * LATER):
        send("checks", Turn.CHECK)
        assert not gives_way(lookout, Turn.UNASKED, now)
        presence.client().rpop("checks")


def test_one_job_gives_way_for_each_check_and_an_unasked_one_first():
    start(AS_SERVED)
    send("checks", Turn.CHECK)
    running = [(Lookout("large"), turn) for turn in (Turn.AWAITED, Turn.UNASKED, Turn.UNASKED)]
    given = [turn for now in range(LATER) for lookout, turn in running if gives_way(lookout, turn, now)]
    assert given == [Turn.UNASKED]
