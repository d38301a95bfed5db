import time_machine

from submissions.calendar.participation import set_first_month
from tests.grading.paper import JANUARY, Paper, checked_summary
from tests.windows.portal import at

LAPTOP = {"width": 1366, "height": 660}
OTHERS = ("Bastrop", "Burnet", "Caldwell", "Fayette", "Lee", "Llano", "Travis", "Williamson")


def test_ten_counties_fit_a_laptop_with_their_ali_rates(page, cast, sign_in, county_files):
    ali = {"records": 1000, "judged": "point", "point_rate": 98.76, "passed": True}
    paper = Paper(cast, checked_summary(cast, county_files) | {"ali": ali})
    for name in OTHERS:
        set_first_month(cast.region.agencies.create(slug=name.lower(), name=f"{name} County"), JANUARY)
    for place, agency in enumerate(cast.region.agencies.all()):
        for day in ("01-02", "05-01", "06-02"):
            paper.send(f"{day} 09:00", fails=["ssap"] if place < 3 else [], agency=agency)
    with time_machine.travel(at("06-04 12:00")):
        page.set_viewport_size(LAPTOP)
        sign_in(page, cast.staff)
        page.goto("/regions/capcog/")
    board = page.get_by_role("region", name="Counties by month")
    assert board.locator("tbody tr").count() == 10
    assert board.inner_text().count("98.76") == 30
    assert board.evaluate("board => board.getBoundingClientRect().bottom") <= LAPTOP["height"]
    assert board.evaluate("board => board.scrollWidth <= board.clientWidth")
