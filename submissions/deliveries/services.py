"""Setting a delivery up, and handing it to those who may have it."""

import hashlib
import hmac
import secrets
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.http import FileResponse, Http404
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import require_staff
from qc.deliver.forms import Form
from qc.deliver.samples import form_of_sample
from qc.errors import CannotCheck
from qc.intake import Source, crs
from qc.profiles import load_profile
from submissions.deliveries import packages
from submissions.deliveries.models import Delivery, Package
from submissions.profiles import profile_for
from submissions.uploads import files


def form_for(region: Region, profile: str, sample: File | None) -> Form:
    """The sample is read and not kept."""
    if bool(profile) == bool(sample):
        raise ValidationError("Choose a standard or give a sample, but not both.")
    if not sample:
        return Form.of_profile(load_profile(profile))
    settings.SCRATCH_DIR.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH_DIR) as folder:
        with Path(folder, "sample").open("wb") as copy:
            shutil.copyfileobj(sample, copy)
        try:
            return form_of_sample(
                Source(Path(copy.name), files.display_name(sample)), profile_for(region), Path(folder)
            )
        except CannotCheck as error:
            raise ValidationError({"sample": str(error)}) from None


def checked_crs(text: str) -> str:
    code = f"EPSG:{text.strip().upper().removeprefix('EPSG:')}" if text.strip() else ""
    if code and not (code[5:].isdecimal() and crs.identify(code)):
        raise ValidationError({"crs": "Give a coordinate system's EPSG code, such as 2277."})
    return code


@transaction.atomic
def save(delivery: Delivery, user: User, form: Form, counties: Sequence[Agency] | None = None) -> Delivery:
    """It is built again for the release in use and for any draft."""
    require_staff(user, delivery.region)
    delivery.form, delivery.stored_form = form, form.stored()
    delivery.save()
    if counties is not None:
        delivery.counties.set(counties)
    public = " It is public." * delivery.is_public
    record(user, "delivery-saved", delivery.region, f"Saved the delivery “{delivery}”.{public}")
    packages.build_again(delivery)
    return delivery


@transaction.atomic
def delete(delivery: Delivery, user: User) -> None:
    require_staff(user, delivery.region)
    record(user, "delivery-deleted", delivery.region, f"Deleted the delivery “{delivery}”.")
    delivery.delete()


@transaction.atomic
def set_token(delivery: Delivery, user: User, *, revoke: bool = False) -> str:
    """A new token takes the place of the old. Only its hash is stored, so it is shown once."""
    require_staff(user, delivery.region)
    token = "" if revoke else secrets.token_hex(24)
    Delivery.objects.filter(pk=delivery.pk).update(token_digest=token and _digest(token))
    record(user, "delivery-token", delivery.region, f"{'Revoked the' if revoke else 'Made a'} token for “{delivery}”.")
    return token


def is_its_token(delivery: Delivery, token: str) -> bool:
    return bool(token) and hmac.compare_digest(delivery.token_digest, _digest(token))


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def download(package: Package, part: str, by: str | None) -> FileResponse:
    """`by` is who receives it. With none, someone is only looking."""
    if part not in ("data", "changes", "misfits") or not (stored := getattr(package, part)):
        raise Http404("This delivery has no such file.")
    response = files.attachment(stored, package.names[part])
    if by and part != "misfits":
        package.fetches.update_or_create(by=by[:300], defaults={"at": timezone.now()})
    return response
