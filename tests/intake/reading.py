"""What intake would load from some files, without a database."""

import tempfile
import zipfile
from contextlib import closing, contextmanager
from pathlib import Path

from qc.intake import Source, open_sources
from qc.intake.limits import LIMITS
from qc.profiles import load_profile


@contextmanager
def opened(path, profile="capcog-v2", limits=LIMITS, **options):
    with tempfile.TemporaryDirectory() as folder:
        with closing(
            open_sources([Source(path, path.name, **options)], load_profile(profile), Path(folder), limits)
        ) as intake:
            yield intake
        assert not any(Path(folder).iterdir())


def rows_of(intake, key):
    return [row for batch in intake.batches(key) for row in batch.to_pylist()]


def read(path, **options):
    with opened(path, **options) as intake:
        return {key: rows_of(intake, key) for key in intake.layers}


def members(path):
    """The geodatabase's files in a zip, by their own names."""
    with zipfile.ZipFile(path) as archive:
        return {
            Path(name).name: archive.read(name) for name in archive.namelist() if ".gdb/" in name and name[-1] != "/"
        }


def zipped(path, *parts):
    """Each part is a prefix and some files to put under it."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for prefix, files in parts:
            for name, content in files.items():
                archive.writestr(prefix + name, content)
    return path
