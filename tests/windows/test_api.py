import pytest


@pytest.mark.parametrize("month", ["N%", "%s", "%(name)s"])
def test_a_refused_filter_is_quoted_as_it_was_typed(cast, api_as, month):
    response = api_as(cast.staff).get("/api/v1/ali-extracts/", {"month": month})
    assert response.status_code == 400
    assert response.json() == {"month": [f"Write the month as YYYY-MM, from 2000-01 to 2099-12, not as “{month}”."]}
