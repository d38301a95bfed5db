"""The toolbox as it is downloaded, run against a live portal with a stand-in for arcpy."""

import ast
import shutil
import sys
import threading
import time
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pyogrio
import pytest
import requests

from portal.accounts.models import ApiToken
from submissions.exports import services, toolbox
from submissions.exports.models import Export
from submissions.pipeline import process
from submissions.uploads.models import Upload
from tests.exports.stand_in import Arcpy, Messages


@pytest.fixture
def arcpy(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "arcpy", Arcpy(str(tmp_path)))
    monkeypatch.delenv("NG911QC_TOKEN", raising=False)
    return sys.modules["arcpy"]


def load(source):
    names = {"__name__": "NG911QC"}
    exec(compile(source, "NG911QC.pyt", "exec"), names)
    return names


def run(names, layers, **values):
    tool, messages = names["Toolbox"]().tools[0](), Messages()
    parameters = tool.getParameterInfo()
    parameters[0].values = layers
    for parameter in parameters[1:]:
        parameter.valueAsText = str(values[parameter.name]) if parameter.name in values else None
    stopped = True
    with suppress(Arcpy.ExecuteError):
        tool.execute(parameters, messages)
        stopped = False
    assert stopped == bool(messages.errors)
    return messages


def work(seconds):
    """Does the worker's part while the toolbox waits."""
    for upload in Upload.objects.filter(status="queued"):
        process(upload.pk)
    for export in Export.objects.filter(status="building"):
        services.build(export.pk)


@pytest.fixture
def pro(arcpy, transactional_db, cast, live_server, county_files, tmp_path):
    token = ApiToken.objects.create(cast.coordinator, name="Pro")[1]
    token_file = tmp_path / "token.txt"
    token_file.write_text(f"{token}\r\n", encoding="utf-16")
    source = requests.get(f"{live_server.url}/api/v1/toolbox/", headers={"Authorization": f"Token {token}"}).text
    assert token not in source
    names = load(source)
    names["time"] = SimpleNamespace(sleep=work, monotonic=time.monotonic, strftime=time.strftime)
    shutil.unpack_archive(county_files.failing.zip, tmp_path / "county")
    (data,) = (tmp_path / "county").glob("*.gdb")
    sources = [str(data / name) for name, shape in pyogrio.list_layers(data) if shape]
    return SimpleNamespace(
        data=data, sources=sources, run=lambda layers, **values: run(names, layers, token_file=token_file, **values)
    )


def test_whole_layers_go_up_and_the_findings_and_changes_come_back_to_the_map(pro, arcpy, county_files, settings):
    settings.EXPORT_INLINE_FINDINGS = 0
    before = {file: file.read_bytes() for file in pro.data.iterdir()}
    filtered = SimpleNamespace(catalogPath=pro.sources[0], whereClause="1 = 0", FIDSet="1")

    said = pro.run([filtered, *pro.sources], ali=county_files.failing.ali, msag=county_files.failing.msag)

    assert said.errors == []
    assert said.warnings == [
        f"The definition query on {Path(pro.sources[0]).name} is ignored, so all its features are sent.",
        "The data does not meet the standard.",
    ]
    assert [(source, settings["preserveGlobalIds"]) for source, settings in arcpy.exports] == [
        (source, True) for source in pro.sources
    ]
    assert {file: file.read_bytes() for file in pro.data.iterdir()} == before
    upload = Upload.objects.get()
    assert (upload.ali_file.read(), upload.msag_name) == (
        county_files.failing.ali.read_bytes(),
        county_files.failing.msag.name,
    )
    assert not [name for name in zipfile.ZipFile(upload.file).namelist() if name.endswith(".lock")]
    assert {Path(source).name for source in pro.sources} == set(pyogrio.list_layers(upload.file.path)[:, 0])
    assert {"Uploading", "Waiting for its turn", "Waiting for the findings"} <= set(arcpy.labels)
    added = [Path(path) for path in arcpy.on_map]
    assert {path.parent.parent.name for path in added} == {"findings", "fixes"}
    assert pyogrio.read_info(added[0].parent, layer="findings")["features"] == upload.findings.count() > 0


def test_it_submits_with_the_reason_for_the_changes(pro, monkeypatch):
    monkeypatch.setitem(globals(), "process", lambda pk: Upload.objects.filter(pk=pk).update(status="cancelled"))
    pro.run(pro.sources[:1], submit="true", confirm="Ré-drawn.")
    assert Upload.objects.get().submit_request.confirm == "Ré-drawn."


def test_each_thing_that_goes_wrong_gets_one_sentence(pro, arcpy, cast, settings, monkeypatch, tmp_path):
    ask_for = services.ask_for
    monkeypatch.setattr(
        services, "ask_for", lambda *given: ask_for(*given[:2], given[2].replace("fixes", "x"), *given[3:])
    )
    said = pro.run(pro.sources, county="Blanco County")
    assert said.errors == []
    assert said.warnings[-1] == "The proposed changes could not be fetched. There is no such export."
    assert Path(arcpy.on_map[0]).name == "findings"

    assert pro.run(pro.sources, confirm="Redrawn.").errors[0].startswith("Changes are confirmed when the data is")
    assert pro.run(pro.sources, county="hays").errors == ["As the county, give one of these: blanco."]
    name = Path(pro.sources[0]).name
    assert pro.run([pro.sources[0], str(tmp_path / "old.gdb" / name)]).errors == [
        f"Two of the layers come from different data named {name}, so choose only one of them."
    ]

    tracks = tmp_path / "own.gpkg"
    about, rows = pyogrio.read_arrow(pro.data, layer=name, columns=[])
    rows = rows.append_column("Remark", [["x"] * len(rows)])
    pyogrio.write_arrow(
        rows, tracks, layer="Tracks", **{k: about[k] for k in ("geometry_name", "geometry_type", "crs")}
    )
    (error,) = pro.run([str(tracks / "Tracks")]).errors
    assert error.startswith("The portal needs to know which layers and fields are which, so answer it at http")
    assert error.endswith(Upload.objects.get(status="needs_mapping").get_absolute_url())

    (tmp_path / "ali.zip").write_bytes(b"PK\x03\x04 and no more")
    assert pro.run(pro.sources, ali=tmp_path / "ali.zip").errors == [Upload.objects.get(status="failed").error]

    settings.UPLOAD_MAX_BYTES = 100
    assert pro.run(pro.sources[:1]).errors == [
        "The upload is larger than the portal takes, so choose only the 9-1-1 layers."
    ]
    ApiToken.objects.all().delete()
    assert pro.run(pro.sources).errors == ["The portal refused your API token, so make a new one on your account page."]


@contextmanager
def server(status, **headers):
    """Answers at once and hangs up, without reading what is sent."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(status)
            for name, value in {**headers, "Content-Length": "0"}.items():
                self.send_header(name, value)
            self.end_headers()

        do_POST = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{running.server_port}", asked
        finally:
            running.shutdown()


def test_the_token_follows_no_redirect(arcpy, monkeypatch):
    monkeypatch.setenv("NG911QC_TOKEN", "abc123")
    with server(200) as (elsewhere, reached), server(302, Location=elsewhere) as (address, asked):
        said = run(load(toolbox.download(address).getvalue()), [])
    assert said.errors == [f"The portal has moved from {address}, so download the toolbox from it again."]
    assert (len(asked), reached) == (1, [])


def test_a_refusal_is_heard_when_the_server_hangs_up_during_the_upload(arcpy, tmp_path):
    names, large = load(toolbox.SOURCE.read_text()), tmp_path / "large.zip"
    large.write_bytes(bytes(32 * 2**20))
    with server(413) as (address, _), pytest.raises(names["Problem"], match="larger than the portal takes"):
        names["Portal"](address, "abc123").upload("blanco", {"file": large})


@pytest.mark.parametrize("address", ["http://qc.invalid", "http://localhost.invalid", "http://localhost@qc.invalid"])
def test_plain_http_to_another_computer_is_refused_before_any_request(arcpy, address):
    names = load(toolbox.SOURCE.read_text())
    with pytest.raises(names["Problem"], match="not an https address"):
        names["Portal"](address, "abc123")


def test_any_address_is_filled_in_as_text(arcpy):
    address = "https://qc.invalid/'\"\\\nraise SystemExit # é"
    assert load(toolbox.download(address).getvalue())["PORTAL"] == address


def test_it_needs_only_the_python_of_arcgis_pro():
    nodes = list(ast.walk(ast.parse(toolbox.SOURCE.read_text(), feature_version=(3, 9))))
    imported = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imported += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"arcpy"}


def test_it_sends_tables_and_names_a_services_layers_as_the_map_does(arcpy, tmp_path):
    names, exported = load(Path(toolbox.__file__).with_name("arcgis").joinpath("NG911QC.pyt").read_text()), []
    arcpy.conversion.ExportFeatures = lambda source, target: exported.append(Path(target).name)
    service = "https://gis.example/rest/services/NG911/FeatureServer"
    layers = [
        SimpleNamespace(catalogPath=f"{service}/{n}", nameString=name)
        for n, name in enumerate(["NG911\\Road Centerlines", "L1Points"])
    ]
    names["export"]([*layers, "county.gdb/StreetNameAliasTable"], tmp_path / "out.gdb", Messages())
    assert (exported, arcpy.tables) == (["Road_Centerlines", "Points"], ["StreetNameAliasTable"])
