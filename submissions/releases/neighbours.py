"""The checks between neighbouring counties, for an upload and for a release."""

import logging
from datetime import datetime

from django.db import DataError, InternalError

from portal.tenancy.models import Agency
from qc.checks import CATALOGUE
from qc.profiles.model import Profile
from submissions.releases.datasets import Dataset
from submissions.releases.models import EdgeCheck, Release
from submissions.releases.selection import metric_srid
from submissions.releases.statements import execute, workspace
from submissions.results.models import LayerVersion
from submissions.uploads.models import Upload
from submissions.windows.acceptance import TELEPHONE_TABLES, accepted_versions

logger = logging.getLogger(__name__)


def accepted_next_door(agency: Agency, at: datetime | None) -> list[LayerVersion]:
    others = agency.region.agencies.exclude(pk=agency.pk)
    return [version for other in others for version in accepted_versions(other, at).values()]


def check_edges(upload: Upload) -> None:
    """Compare a checked upload with what the region had accepted from the other counties."""
    theirs = accepted_next_door(upload.agency, upload.finished_at)
    if not theirs:
        return
    try:
        with workspace():
            find_conflicts(Dataset.of_upload(upload).with_versions(theirs), upload.profile, upload=upload)
    except (DataError, InternalError):
        # A shape that the geometry library cannot take must not cost the county the rest of its results.
        logger.exception("Could not compare upload %s with its neighbours", upload.pk)
        EdgeCheck.objects.create(upload=upload, failed=True)
    else:
        EdgeCheck.objects.create(upload=upload)


def find_conflicts(
    dataset: Dataset, profile: Profile, *, upload: Upload | None = None, release: Release | None = None
) -> None:
    """Store the edge findings of an upload's county, or of every county in a release. Call it within `workspace`."""
    own = dataset.only([upload.agency]) if upload else dataset
    context = {
        "dataset": dataset,
        "profile": profile,
        "focus": upload.agency_id if upload else None,
        "srid": metric_srid(own.versions),
    }
    execute("neighbours", **context)
    execute("edge_boundaries", labels={key: layer.label for key, layer in profile.layers.items()}, **context)
    execute("edge_roads", **context)
    execute(
        "edge_claims",
        layers=[key for key in dataset.layers if key not in TELEPHONE_TABLES],
        shared_layers=["psap", "provisioning", *(key for key, layer in profile.layers.items() if not layer.confined)],
        **context,
    )
    severities = {
        check.id: profile.severities.get(check.id, check.severity)
        for check in CATALOGUE.values()
        if check.family == "neighbours" and check.id not in profile.disabled
    }
    execute("edge_findings", severities=severities, upload=upload and upload.pk, release=release and release.pk)
