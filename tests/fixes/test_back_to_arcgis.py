"""What goes back to ArcGIS loses nothing, and what cannot be written is known before it is promised."""

import shutil
import uuid
import zipfile
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pyogrio
import pytest
import shapely

from qc import geofiles
from qc.fixes.changed import write_changed_features
from qc.fixes.copying import write_geodatabase
from qc.fixes.writing import Writer
from qc.intake import Source, open_file, open_sources
from qc.intake.model import DATE_TIME
from submissions.exports import corrected
from submissions.uploads.models import Upload
from tests.fixes.made_up import PROFILE, change, fix, write_layer
from tests.intake.own_schema import X, Y, line
from tests.intake.reading import read

pytestmark = pytest.mark.filterwarnings("ignore:Value of field", "ignore:Value found in a GlobalID")

MAPPING = '[rcl]\nlayer = "Roads"\nfields = { NGUID = "GlobalID" }'
CUT = {"operation": "keep_start", "operand": shapely.Point(X + 50, Y).wkb_hex}


def guid(number):
    return f"{{{str(uuid.uuid5(uuid.NAMESPACE_OID, str(number))).upper()}}}"


def roads(path, columns, shapes=None, mapping=MAPPING, **options):
    count = len(next(iter(columns.values())))
    columns = {"St_Name": ["Elm"] * count, "GlobalID": [guid(n) for n in range(count)]} | columns
    write_layer(path, "Roads", columns, shapes or [line(100 + n) for n in range(count)], **options)
    return Source(path, path.name, mapping=mapping)


def changes(source, fixes, folder, **options):
    """The geodatabase of changed features, and the steps on one line."""
    write_changed_features(source, PROFILE, fixes, folder / "changes.gdb.zip", folder, **options)
    steps = zipfile.ZipFile(folder / "changes.gdb.zip").read("README.txt").decode()
    return folder / "changes.gdb", " ".join(steps.split())


def both_downloads(source, fixes, folder, stamp=""):
    write_geodatabase(source, PROFILE, fixes, folder / "copy.gdb", folder, stamp)
    return folder / "copy.gdb", changes(source, fixes, folder, stamp=stamp)[0]


def rows(path):
    with open_file(Source(path, path.name)) as file:
        return [row for batch in file.batches("Roads") for row in batch.to_pylist()]


def layer_of(path):
    with open_file(Source(path, path.name)) as file:
        return file.layers["Roads"]


def test_an_edited_table_keeps_its_global_id_index_and_its_global_ids(shared_data, tmp_path):
    zipfile.ZipFile(shared_data / "data" / "filegdb" / "testdatetimeutc.gdb.zip").extractall(tmp_path)
    sent = tmp_path / "testdatetimeutc.gdb"
    mapping = '[ssap]\nlayer = "surveyPoint"\nfields = { St_Name = "Editor", NGUID = "globalid" }'
    source, index = Source(sent, sent.name, mapping=mapping), "a00000009.FDO_globalid.atx"
    write_geodatabase(source, PROFILE, [fix(change("ssap", 359, St_Name="Elm"))], tmp_path / "edited.gdb", tmp_path)
    assert (tmp_path / "edited.gdb" / index).read_bytes() == (sent / index).read_bytes()

    fixes = [fix(change("ssap", 359, operation="delete")), fix(change("ssap", 360, St_Name="Oak", is_new=True))]
    log = write_geodatabase(source, PROFILE, fixes, copy := tmp_path / "copy.gdb", tmp_path).log
    [new] = [each.new_value for each in log if each.field == "globalid"]
    assert {each.name for each in copy.glob("*.atx")} == {each.name for each in sent.glob("*.atx")}
    assert new.encode() in (copy / index).read_bytes()
    assert b"25A021A0" not in (copy / index).read_bytes()
    assert pyogrio.read_arrow(copy, where=f"globalid = '{new}'")[1]["Editor"].to_pylist() == ["Oak"]


def test_an_index_of_three_levels_finds_every_guid(tmp_path):
    count, path = 10_000, tmp_path / "own.gdb"
    source = roads(path, {"Parent": [guid(-n) for n in range(count)]}, COLUMN_TYPES="Parent=esriFieldTypeGUID")
    # GDAL makes no index on a GUID, so this lists one whose file is gone, and one that nothing can rebuild.
    listing = max(path.glob("*.gdbindexes"))
    listed = listing.read_bytes()
    entries = [
        b"\x04\0\0\0" + name.encode("utf-16-le") + bytes.fromhex("0000 02000000 0000 01000000 06000000") + field
        for name, field in (("Guid", "Parent\0".encode("utf-16-le")), ("Lost", "Absent\0".encode("utf-16-le")))
    ]
    listing.write_bytes(bytes([listed[0] + 2]) + listed[1:] + b"".join(entries))
    write_geodatabase(source, PROFILE, [fix(change("rcl", 1, St_Name="Oak"))], copy := tmp_path / "copy.gdb", tmp_path)
    assert (copy / listing.name).read_bytes() == bytes([listed[0] + 1]) + listed[1:] + entries[0]

    def found(where):
        return pyogrio.raw.read(copy, where=where, columns=["Parent"], read_geometry=False, return_fids=True)[
            1
        ].tolist()

    in_order = sorted(range(count), key=lambda n: guid(-n))
    assert sorted(found("Parent >= '{0'")) == list(range(1, count + 1))
    for number in (in_order[place] for place in (0, 95, 96, 97, 4998, 4999, 5000, 5001, -1)):
        assert found(f"Parent = '{guid(-number)}'") == [number + 1]
    # With a key spoiled its row is not found, which shows that GDAL went by the index.
    [index] = copy.glob("*.Guid.atx")
    index.write_bytes(index.read_bytes().replace(guid(-7).encode(), guid(-7).replace("-", "_").encode()))
    assert found(f"Parent = '{guid(-7)}'") == []


def test_what_a_field_cannot_take_is_by_hand_before_the_proof(tmp_path):
    columns = {
        pa.field("St_PosTyp", pa.string(), nullable=False): ["Road"],
        pa.field("St_PreDir", pa.string(), metadata={"GDAL:OGR:width": "2"}): ["N"],
        pa.field("FromAddr_L", pa.int16()): [1],
        pa.field("ToAddr_L", pa.int32()): [99],
        pa.field("DateUpdate", pa.timestamp("ms")): [datetime(2024, 1, 5)],
        pa.field("MSAGComm_L", pa.string()): [None],
        "MSAGComm_R": [guid(5)],
    }
    types = "GlobalID=esriFieldTypeGlobalID,MSAGComm_L=esriFieldTypeGUID"
    source = roads(tmp_path / "own.gdb", columns, COLUMN_TYPES=types)
    cases = [
        ("St_PosTyp", None, "Lane"),
        ("St_PreDir", "North", "NE"),
        ("FromAddr_L", "32768", "32767"),
        ("ToAddr_L", "2147483648", "32768"),
        ("DateUpdate", "soon", "2024-01-06 00:00:00"),
        ("MSAGComm_L", "BLANCO", guid(6)),
        ("MSAGComm_R", "BLANCO", guid(6)),
    ]
    wrong = [fix(change("rcl", 1, **{name: value})) for name, value, _ in (*cases, ("NGUID", guid(9), None))]
    right = [fix(change("rcl", 1, **{name: value})) for name, _, value in cases]
    # A reviewer can type any of these after the proof.
    log = write_geodatabase(source, PROFILE, wrong, tmp_path / "same.gdb", tmp_path).log
    assert [bool(each.refusal) for each in log] == [True] * len(wrong)
    with closing(open_sources([source], PROFILE, tmp_path)) as intake:
        Writer(intake).refuse_unwritable([*wrong, *right])
    assert [each.status for each in (*wrong, *right)] == ["by_hand"] * len(wrong) + ["proven"] * len(right)
    log = write_geodatabase(source, PROFILE, right, tmp_path / "copy.gdb", tmp_path).log
    assert [each.refusal for each in log] == [""] * len(right)
    [row] = read(tmp_path / "copy.gdb", profile=PROFILE.key, mapping=MAPPING)["rcl"]
    assert {value for _, _, value in cases} <= set(row.values())


@pytest.mark.parametrize("name", ["own.gdb", "Roads.shp"])
def test_m_values_are_kept_and_a_new_shape_is_by_hand(tmp_path, name):
    measured = shapely.from_wkt(f"MULTILINESTRING M (({X} {Y} 7, {X + 100} {Y} 9))")
    source = roads(tmp_path / name, {"St_Name": ["Elm"]}, [measured], kind="Measured MultiLineString")
    fixes = [fix(change("rcl", int(name == "own.gdb"), **each)) for each in ({"St_Name": "Oak"}, CUT)]
    with closing(open_sources([source], PROFILE, tmp_path)) as intake:
        Writer(intake).refuse_unwritable(fixes)
    assert [each.status for each in fixes] == ["proven", "by_hand"]
    for path in both_downloads(source, fixes, tmp_path):
        [row] = rows(path)
        shape = shapely.from_wkb(row["__geometry"])
        assert "Oak" in row.values()
        assert shapely.get_coordinates(shape, include_m=True)[:, 2].round(3).tolist() == [7, 9]


def test_no_value_is_too_large_for_its_field_and_the_edit_date_is_the_moment_of_the_edit(tmp_path):
    columns = {
        pa.field("Note", pa.string(), metadata={"GDAL:OGR:width": "4"}): ["Añil Creek"],
        pa.field("Code", pa.string(), metadata={"GDAL:OGR:width": "4"}): ["A"],
        pa.field("DateUpdate", pa.string(), metadata=[DATE_TIME]): ["2024-01-05T10:00:00Z"],
        "Lanes": [2],
        "Parcel": [2**60 + 1],
    }
    source, renamed = roads(tmp_path / "own.gpkg", columns), fix(change("rcl", 1, St_Name="Oak"))
    for path in both_downloads(source, [renamed], tmp_path, "2025-03-01T20:30:00-06:00"):
        layer, [row] = layer_of(path), rows(path)
        assert (layer.field("Note").width, layer.field("Code").width, layer.field("Lanes").type) == (10, 4, "integer")
        assert (row["Note"], row["Parcel"]) == ("Añil Creek", str(2**60 + 1))
        assert row["DateUpdate"] == "2025-03-02T02:30:00Z"


def test_an_edit_date_with_no_time_is_the_countys_own_day(tmp_path):
    source = roads(tmp_path / "Roads.shp", {"DateUpdate": [datetime(2024, 1, 5).date()]})
    for path in both_downloads(source, [fix(change("rcl", 0, St_Name="Oak"))], tmp_path, "2025-03-01T20:30:00-06:00"):
        assert str(rows(path)[0]["DateUpdate"]).startswith("2025-03-01")


def test_a_release_widens_a_field_that_is_too_narrow(tmp_path):
    layer = PROFILE.layers["rcl"]
    table = pa.table({"name": ["x" * 300], "geom": [line(100).wkb]})
    geofiles.write_layer(tmp_path / "release.gdb", layer, table, "EPSG:2277", widen=True)
    schema = pyogrio.read_arrow(tmp_path / "release.gdb")[1].schema
    widths = [int(schema.field(name).metadata[b"GDAL:OGR:width"]) for name in ("St_Name", "St_PosTyp")]
    assert widths == [300, layer.field("post_type").width]


def export(path, global_ids_from=0, count=20, **columns):
    columns = {"GlobalID": [guid(global_ids_from + n) for n in range(count)], **columns}
    return roads(path, {name: values[:count] for name, values in columns.items()})


SEGMENTS = ["Elm Rd_1", *(f"Elm_Rd_{n}" for n in range(2, 21))]
ADDRESSES = [f"{n} ELM RD" for n in range(20)]


@pytest.mark.parametrize(
    "earlier, advice",
    [
        pytest.param(None, "Do not append it yet.", id="first upload"),
        pytest.param({}, "Do not append it yet.", id="the same export again"),
        pytest.param({"count": 19}, "Match on GlobalID,", id="kept"),
        pytest.param({"GlobalID": [guid(n or 99) for n in range(20)]}, "Match on GlobalID,", id="one corrected"),
        pytest.param({"global_ids_from": 50}, "Match on SEG_ID,", id="renewed beside an ID of the county's"),
        pytest.param({"global_ids_from": 50, "SEG_ID": SEGMENTS[::-1]}, "Do not append it yet.", id="renewed"),
        pytest.param(
            {"global_ids_from": 1, "SEG_ID": [SEGMENTS[0], *[None] * 19]}, "Do not append it yet.", id="shifted"
        ),
    ],
)
def test_the_steps_match_only_on_a_field_that_was_seen_to_last(tmp_path, earlier, advice):
    columns = {"FULL": ADDRESSES, "ROW": list(range(20)), "ORIG_FID": SEGMENTS, "SEG_ID": SEGMENTS}
    before = [] if earlier is None else [export(tmp_path / "march.gpkg", **columns | earlier)]
    fixes = [fix(change("rcl", 2, St_Name="Oak"))]
    _, steps = changes(export(tmp_path / "april.gpkg", **columns), fixes, tmp_path, earlier=before)
    assert f"Roads: 1 changed or added. {advice}" in steps
    assert ("Match on" in steps) == advice.startswith("Match on")
    assert all(words in steps for words in ("Clear the selection", "1 match", "row count must stay the same"))


def test_guids_keep_their_type_and_a_split_is_appended_whole_or_not_at_all(tmp_path):
    columns, types = {"Parent": [guid(7)] * 2}, "GlobalID=esriFieldTypeGlobalID,Parent=esriFieldTypeGUID"
    source = roads(tmp_path / "own.gdb", columns, COLUMN_TYPES=types)
    split = fix(change("rcl", 1, **CUT), change("rcl", 1, is_new=True, **CUT | {"operation": "keep_end"}))
    path, steps = changes(source, [split], tmp_path)
    assert [layer_of(path).field(name).storage for name in ("GlobalID", "Parent")] == ["global_id", "guid"]
    kept, new = (row["GlobalID"] for row in rows(path))
    assert kept == rows(source.path)[0]["GlobalID"] != new
    assert "row count must rise by 1" in steps

    shutil.rmtree(path)
    by_parent = roads(tmp_path / "other.gdb", {"Parent": ["A", "B"]}, mapping=MAPPING.replace("GlobalID", "Parent"))
    assert "Roads_by_hand: 2 to edit by hand." in changes(by_parent, [split], tmp_path)[1]


def test_only_the_countys_own_earlier_exports_are_evidence(cast, tmp_path, monkeypatch):
    monkeypatch.setattr(corrected, "fetch", lambda *_: tmp_path)

    def upload(day, name, sha256="", agency=cast.agency, **more):
        received = datetime(2025, 3, 1, tzinfo=UTC) + timedelta(days=day)
        more |= {"file_name": name, "sha256": sha256 or name, "status": Upload.Status.CHECKED}
        return Upload.objects.create(region=agency.region, agency=agency, received_at=received, **more)

    first = upload(0, "first")
    upload(1, "first with fixes", fixed_from=first.pk)
    upload(2, "another county's", agency=cast.neighbour)
    upload(3, "the same file", "second")
    second = upload(4, "second")
    fixed = upload(5, "second with fixes", fixed_from=second.pk)
    upload(6, "later")
    for each in (second, fixed):
        assert [source.name for source in corrected._earlier_exports(each, None, tmp_path)] == ["first"]
