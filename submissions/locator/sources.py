"""The sets of layers that a user may search."""

from datetime import datetime
from functools import lru_cache

from django.http import Http404
from django.shortcuts import get_object_or_404

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency
from submissions.releases.datasets import Dataset
from submissions.releases.models import Release
from submissions.uploads.models import Upload


def accepted_for(user: Visitor) -> Dataset:
    return Dataset.accepted(Agency.objects.served_by(user))


def upload_for(user: Visitor, pk: object) -> tuple[Upload, Dataset]:
    upload = get_object_or_404(Upload.objects.visible_to(user).checked(), pk=pk, pruned_at=None)
    return upload, Dataset.of_upload(upload)


def release_for(user: Visitor, pk: object | None) -> tuple[Release, Dataset]:
    """With no key, the one in use. It is cut down to the counties whose map the user may see."""
    releases = Release.objects.visible_to(user).defer("profile_snapshot")
    release = releases.filter(**({"pk": pk} if pk else {"is_current": True})).first()
    if not release or not release.is_built:
        raise Http404("There is no such release." if pk else "No release has been published.")
    return release, _contents(release, release.created_at).only(Agency.objects.served_by(user))


@lru_cache(maxsize=16)
def _contents(release: Release, begun: datetime) -> Dataset:
    """A built release never changes. `begun` tells it from one that had its ID before a restore."""
    return Dataset.of_release(release)
