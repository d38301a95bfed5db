from datetime import datetime

from submissions.reports.performance.figures import Figures, _results
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload


def results(upload: Upload, at: datetime) -> Figures:
    """The upload's rates with the exceptions in force."""
    return _results(upload, verdict(upload, at))
