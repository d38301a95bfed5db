"""The picture that may come with a report."""

from pathlib import PurePosixPath

from django.core.exceptions import ValidationError
from django.core.files import File
from django.http import FileResponse, Http404
from PIL import Image

from submissions.discrepancies.models import Discrepancy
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


def serve(discrepancy: Discrepancy) -> FileResponse:
    if not discrepancy.picture:
        raise Http404("The report has no picture.")
    suffix = PurePosixPath(str(discrepancy.picture.name)).suffix
    response = files.attachment(discrepancy.picture, "picture")
    response["Content-Type"] = CONTENT_TYPES[suffix]
    response["Content-Disposition"] = f'inline; filename="discrepancy-{discrepancy.pk}{suffix}"'
    return response
