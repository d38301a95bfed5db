"""An upload, or nothing at all, in the standard's own schema."""

import tempfile
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db.models.fields.json import KT
from django.http import FileResponse

from portal.tenancy.models import Region
from qc import geofiles
from qc.convert import convert_to, write_template
from qc.convert.output import stem
from qc.intake import Source
from submissions.features.models import Feature
from submissions.profiles import profile_for
from submissions.uploads import files
from submissions.uploads.models import Upload


def write_converted_copy(upload: Upload, folder: Path) -> Path:
    """Returns a zip under `folder`, with the geodatabase and the list of what needs a person."""
    profile = upload.profile
    keys = frozenset(profile.layers).difference(("ali", "msag"))
    source = Source(files.fetch(upload.file, folder), upload.file_name, keys, upload.mapping, upload.dataset)
    made = convert_to(
        source, profile, folder / f"{upload.agency.slug}-{stem(profile.key)}.gdb", folder, partial(_checked, upload)
    )
    return geofiles.zip_dataset(made.dataset, folder / f"{made.dataset.name}.zip", made.review)


def _checked(upload: Upload, layer: str, key: str) -> dict[int, str]:
    features = Feature.objects.filter(version__upload=upload, version__layer=layer)
    return dict(features.values_list("object_id", "nguid" if key == "nguid" else KT(f"attributes__{key}")))


def template(region: Region) -> FileResponse:
    """The empty geodatabase of the region's standard, with the values that its staff have added to the lists."""
    Path(settings.SCRATCH_DIR).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="export_", dir=settings.SCRATCH_DIR) as folder:
        path = write_template(profile_for(region), Path(folder))
        return files.download(path.open("rb"), path.name)  # An open file outlives its folder.
