"""What backup and restore refuse. test_deployed.py restores a real installation and compares it."""

import json
import stat
import zipfile

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from frontend.management.commands.backup import Command as Backup
from portal.operations.backup import BackupError, back_up, restore
from portal.operations.trial import Installation


@pytest.fixture
def backup(db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    default_storage.save("uploads/one/data.zip", ContentFile(b"a county's roads"))
    back_up(tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_a_backup_is_private_and_never_overwritten(backup):
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    with pytest.raises(BackupError, match="already exists"):
        back_up(backup)
    assert sorted(path.name for path in backup.parent.iterdir()) == ["backup.zip", "files"]


@pytest.mark.parametrize(("given", "written"), [("new/", "new/*.zip"), ("new", "new/*.zip"), ("a.zip", "a.zip")])
def test_a_folder_that_is_not_there_yet_gets_a_dated_backup(db, tmp_path, given, written):
    Backup().handle(target=f"{tmp_path}/{given}")
    assert [zipfile.is_zipfile(path) for path in tmp_path.glob(written)] == [True]


def test_an_installation_with_data_is_not_overwritten(backup, cast):
    with pytest.raises(BackupError, match="already holds data"):
        restore(backup)


@pytest.mark.parametrize("harm", [lambda data: data[:-100], lambda data: data.replace(b"county's", b"country!")])
def test_a_damaged_backup_restores_nothing(backup, harm):
    backup.write_bytes(harm(backup.read_bytes()))
    default_storage.delete("uploads/one/data.zip")
    with pytest.raises(BackupError, match="is damaged"):
        restore(backup)
    assert not default_storage.exists("uploads/one/data.zip")


def test_a_backup_of_a_newer_version_is_refused(backup, tmp_path):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(tmp_path / "newer.zip", "w") as newer:
        manifest = json.loads(old.read("manifest.json"))
        newer.writestr("manifest.json", json.dumps({**manifest, "migrations": ["uploads.9999_later"]}))
        newer.writestr("database.dump", old.read("database.dump"))
    with pytest.raises(BackupError, match="newer version"):
        restore(tmp_path / "newer.zip")


def test_another_secret_key_is_refused(backup, settings):
    settings.SECRET_KEY = "another"
    with pytest.raises(BackupError, match="another SECRET_KEY"):
        restore(backup)


def test_an_embedded_installation_gets_the_backups_key_even_if_it_was_started_once(
    db, settings, monkeypatch, tmp_path, give_tables
):
    monkeypatch.delenv("SECRET_KEY")
    back_up(tmp_path / "backup.zip")
    new = Installation(tmp_path / "new")
    give_tables(new.home)
    assert new.run("migrate").returncode == 0
    done = new.run("restore", tmp_path / "backup.zip")
    assert done.returncode == 0, done.stderr
    assert (new.home / "secret-key").read_text() == settings.SECRET_KEY
