"""However a geodatabase is packed, the same rows come out, or a sentence says why not."""

import struct
import zipfile
import zlib
from dataclasses import replace

import inflate64
import pytest

from qc.errors import CannotCheck
from qc.intake import SeveralDatasets
from qc.intake.limits import LIMITS
from tests.intake.reading import members, read, zipped


@pytest.fixture(scope="module")
def gdb(county_files):
    return members(county_files.clean.zip)


@pytest.fixture(scope="module")
def expected(county_files):
    rows = read(county_files.clean.zip)
    assert len(rows["ssap"]) == 150
    return rows


@pytest.mark.parametrize(
    "prefix", ["", "a/b/c/County.gdb/", "County/", "GIS\\2025\\County.GDB\\", "Año/Condado – 911.gdb/", "/County.gdb/"]
)
def test_the_geodatabase_anywhere_in_the_zip(gdb, expected, tmp_path, prefix):
    assert read(zipped(tmp_path / "sent.zip", (prefix, gdb))) == expected


def test_debris_locks_and_documents_beside_it(gdb, expected, tmp_path):
    debris = {f"._{name}": b"\0\5\26\7" for name in gdb}
    beside = {".DS_Store": b"", "letter.docx": b"PK", "notes.txt": b"Hello", "County.gdb/_gdb.PC1.123.sr.lock": b""}
    assert (
        read(zipped(tmp_path / "sent.zip", ("County.gdb/", gdb), ("__MACOSX/County.gdb/", debris), ("", beside)))
        == expected
    )


def test_a_zip_in_a_zip(county_files, expected, tmp_path):
    assert (
        read(zipped(tmp_path / "sent.zip", ("March/", {"inner.zip": county_files.clean.zip.read_bytes()}))) == expected
    )


def test_windows_deflate64(gdb, expected, tmp_path):
    body, directory = b"", b""
    for name, content in gdb.items():
        deflater, path = inflate64.Deflater(), f"County.gdb/{name}".encode()
        packed = deflater.deflate(content) + deflater.flush()
        fields = struct.pack("<5H3I2H", 21, 0, 9, 0, 33, zlib.crc32(content), len(packed), len(content), len(path), 0)
        directory += b"PK\1\2\25\0" + fields + struct.pack("<3H2I", 0, 0, 0, 0, len(body)) + path
        body += b"PK\3\4" + fields + path + packed
    end = b"PK\5\6" + struct.pack("<4H2IH", 0, 0, len(gdb), len(gdb), len(directory), len(body), 0)
    (tmp_path / "sent.zip").write_bytes(body + directory + end)
    assert read(tmp_path / "sent.zip") == expected


def test_several_geodatabases_are_asked_about(gdb, expected, county_files, tmp_path):
    path = zipped(tmp_path / "sent.zip", ("New.gdb/", gdb), ("backup/Old.gdb/", members(county_files.failing.zip)))
    with pytest.raises(SeveralDatasets) as asked:
        read(path)
    assert asked.value.datasets == ("New.gdb", "backup/Old.gdb")
    assert read(path, dataset="New.gdb") == expected


def test_a_table_whose_file_is_missing_is_never_dropped(gdb, tmp_path):
    first_layer = sorted(name for name in gdb if name.endswith(".gdbtable"))[7]
    with pytest.raises(CannotCheck, match=f"missing the file of .*{first_layer}"):
        read(zipped(tmp_path / "sent.zip", ("County.gdb/", {name: gdb[name] for name in gdb if name != first_layer})))


def test_a_password_is_named(gdb, tmp_path):
    with zipfile.ZipFile(tmp_path / "sent.zip", "w") as archive:
        for name, content in gdb.items():
            archive.writestr(f"County.gdb/{name}", content)
            archive.getinfo(f"County.gdb/{name}").flag_bits |= 1
    with pytest.raises(CannotCheck, match="protected by a password"):
        read(tmp_path / "sent.zip")


def test_a_damaged_table_fails_with_a_sentence(gdb, tmp_path):
    name = max(
        (each for each in gdb if each.endswith(".gdbtable") and each > "a00000008"), key=lambda each: len(gdb[each])
    )
    with pytest.raises(CannotCheck, match=r"sent\.zip"):
        read(zipped(tmp_path / "sent.zip", ("County.gdb/", gdb | {name: gdb[name][: len(gdb[name]) // 2]})))


@pytest.mark.parametrize("link", [False, True])
def test_nothing_is_written_outside_the_runs_folder(gdb, tmp_path, link):
    path = zipped(tmp_path / "sent.zip", ("County.gdb/", gdb))
    entry = zipfile.ZipInfo("County.gdb/a000000ff.gdbtable" if link else "../escaped.txt")
    entry.external_attr = 0o120777 << 16 if link else 0
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr(entry, str(tmp_path / "target"))
    with pytest.raises(CannotCheck, match="link or a path that leads outside"):
        read(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "limit, cause",
    [
        ({"unpacked_bytes": 1000}, "over the limit"),
        ({"ratio": 1, "ratio_from_bytes": 0}, "times its size"),
        ({"entries": 5}, "more than 5 files"),
        ({"features": 100}, "limit"),
        ({"vertices": 50}, "vertices"),
        ({"text_length": 20}, "characters"),
        ({"layers": 2}, "layers"),
    ],
    ids=str,
)
def test_a_limit_refuses_with_its_cause(county_files, limit, cause):
    with pytest.raises(CannotCheck, match=cause):
        read(county_files.clean.zip, limits=replace(LIMITS, **limit))
