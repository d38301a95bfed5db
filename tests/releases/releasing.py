"""Builds a release in the test's own process, and reads its files."""

import pyogrio

from submissions.releases import building, services


def build(region, month, user, now):
    release = services.start_draft(region, month, user, now=now, queue=False)
    building.build(release.pk)
    release.refresh_from_db()
    assert release.status == "draft", release.error
    return release


def downloaded(release, key, folder):
    file = release.files.get(key=key)
    (folder / file.name).write_bytes(file.file.read())
    return folder / file.name


def read(path, layer):
    return pyogrio.read_arrow(path, layer=layer)[1].to_pylist()
