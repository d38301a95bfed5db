"""Two people press their buttons at the same moment, on two connections."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Barrier

import pytest
from django.db import connection

from submissions.calendar.extensions import grant_extension
from submissions.calendar.participation import set_first_month
from submissions.decisions import trying
from submissions.decisions.subjects import Subject
from tests.fixtures.accounts import make_cast
from tests.windows.portal import MARCH, at


@pytest.mark.django_db(transaction=True)
def test_of_two_forms_that_were_opened_together_only_one_is_carried_out():
    cast, together = make_cast(), Barrier(2)
    set_first_month(cast.agency, MARCH)
    subject = Subject.of(cast.agency)
    as_seen = trying.as_opened(subject)

    def extend(day):
        def grant():
            grant_extension(cast.agency, MARCH, cast.staff, "Ice.", date(2025, 3, day), now=at("03-02"))

        together.wait()
        try:
            return trying.attempt(subject, grant, as_seen).is_kept
        except trying.OutOfDate:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as people:
        assert sorted(people.map(extend, (5, 6))) == [False, True]
    assert cast.agency.extensions.count() == 1
