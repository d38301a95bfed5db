"""The picture that may come with a report."""

from pathlib import PurePosixPath

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404
from PIL import Image

from submissions.discrepancies.models import Discrepancy, Event
from submissions.uploads import files

MOST_BYTES = 10 * 2**20
EXTENSIONS = {"JPEG": "jpg", "MPO": "jpg", "PNG": "png", "WEBP": "webp"}
CONTENT_TYPES = {".jpg": "image/jpeg", ".png": "image/png", ".webp": "image/webp"}


def checked(file: File) -> File:
    """The file under a name that says what it really is."""
    if file.size > MOST_BYTES:
        raise ValidationError({"picture": f"The picture is over {MOST_BYTES // 2**20} MB. Choose a smaller one."})
    try:
        with Image.open(file, formats=("JPEG", "PNG", "WEBP")) as image:
            extension = EXTENSIONS[image.format or ""]
            image.verify()
    except Exception:  # Pillow has no one error for a damaged file.
        raise ValidationError({"picture": "That is not a JPEG, PNG or WebP picture. Choose one, or none."}) from None
    file.seek(0)
    return File(file, f"picture.{extension}")


def is_same(picture: File, stored: FieldFile) -> bool:
    try:
        with stored.open("rb"):
            return files.sha256_of(stored) == files.sha256_of(picture)
    except OSError:
        return False


def serve(discrepancy: Discrepancy, event: Event | None = None) -> FileResponse:
    """The report's own picture, or one that was added in a later step."""
    if not (picture := (event or discrepancy).picture):
        raise Http404("The report has no picture.")
    suffix = PurePosixPath(str(picture.name)).suffix
    response = files.attachment(picture, "picture")
    response["Content-Type"] = CONTENT_TYPES[suffix]
    response["Content-Disposition"] = f'inline; filename="discrepancy-{discrepancy.pk}{suffix}"'
    return response
