"""Submissions on paper: uploads that no engine has checked, for the tests of what people decide about them."""

import copy
from datetime import date

from qc.profiles import to_snapshot
from submissions.calendar.participation import set_first_month
from submissions.grading import acceptance, submitting
from submissions.grading.standing import standing
from submissions.profiles import profile_for
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.figures import figures_of
from submissions.reports.quarterly.state import quarter_for
from submissions.results.models import History
from tests.fixtures.uploads import check_files
from tests.windows.portal import at

JANUARY = date(2025, 1, 1)
LAYERS = ("rcl", "ssap", "fire")


def checked_summary(cast, county_files):
    """Of one real check, in another region's county, for the paper uploads to copy."""
    region = type(cast.region).objects.create(slug="model", name="Model region", profile=cast.region.profile)
    summary = check_files(region.agencies.create(slug="model", name="Model"), county_files.clean).summary
    return summary | {"layers": {key: summary["layers"][key] for key in LAYERS}, "ali": None, "msag": None}


class Paper:
    def __init__(self, cast, summary):
        self.cast, self.agency, self.staff, self.summary = cast, cast.agency, cast.staff, summary
        for agency in (cast.agency, cast.neighbour):
            set_first_month(agency, JANUARY)

    def trial(self, when, fails=(), agency=None):
        agency, summary = agency or self.agency, copy.deepcopy(self.summary)
        for key in fails:
            summary["layers"][key] |= {"passed": False, "accuracy": 90.0}
        in_use = {key: version.pk for key, version in acceptance.accepted_versions(agency).items()}
        upload = agency.uploads.create(
            region=agency.region,
            file_name=f"{when[:5]}.zip",
            status="checked",
            received_at=at(when),
            finished_at=at(when),
            summary=summary | {"passed": not fails, "compared_with": in_use, "held": {}},
            profile_snapshot=to_snapshot(profile_for(agency.region)),
        )
        History.objects.create(upload=upload)
        for key in LAYERS:  # Versions that hold no features are told apart by their counts.
            version = upload.versions.create(agency=agency, layer=key, feature_count=100 + agency.uploads.count())
            upload.layers.create(layer=key, version=version)
        return upload

    def send(self, when, fails=(), agency=None):
        return submitting.submit(self.trial(when, fails, agency), self.cast.coordinator, at(when))

    def month(self, month, when="12-01", agency=None):
        return standing(agency or self.agency, month, at(when))

    def quarter(self, when):
        return quarter_for(self.agency, JANUARY, at(when))

    def payable(self):
        return figures_of(self.quarter("12-01"))["payment"]["payable"]

    def accepted_quarter(self):
        """January to March, all in time. March's points fail, so five sixths are earned."""
        self.send("01-02 09:00")
        self.february = self.send("02-03 09:00")
        self.march = self.send("03-03 09:00", fails=["ssap"])
        explained = {f"2025-0{month}": {"explanation": "So.", "action": "So."} for month in (1, 2, 3)}
        quarterly.write(self.quarter("04-02"), explanations=explained)
        quarterly.submit(self.quarter("04-02"), self.cast.coordinator)
        quarterly.decide(self.quarter("04-03"), self.staff, accepted=True)
