"""An ArcGIS Pro toolbox that has the NG911 QC Portal check your layers, and puts what it finds on the map.

It only reads your data. It needs ArcGIS Pro 3.0 or later, and nothing that Pro does not come with.
"""

import http.client
import json
import os
import re
import secrets
import shutil
import ssl
import tempfile
import time
import urllib.request
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Optional, Union
from urllib.parse import urlsplit

import arcpy

PORTAL = ""  # The portal fills in its address when you download this file.

THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")
CHUNK_BYTES = 1024 * 1024
SILENCE_SECONDS = 600
PATIENCE_SECONDS = 2 * 60 * 60
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.5, 3.0

# A project's own settings could otherwise clip or reproject the copy.
FAITHFUL_COPY = {
    "preserveGlobalIds": True,
    "maintainAttachments": False,
    "extent": None,
    "outputCoordinateSystem": None,
}


class Problem(Exception):
    """One sentence on what went wrong and what to do."""


class Unavailable(Problem):
    """It may work a little later."""


class Toolbox:
    def __init__(self) -> None:
        self.label = "NG911 QC Portal"
        self.alias = "ng911qc"
        self.tools = [CheckLayers]


class CheckLayers:
    def __init__(self) -> None:
        self.label = "Check Layers"
        self.description = "Uploads a copy of the layers, and adds the findings and proposed changes to the map."

    def getParameterInfo(self) -> list[Any]:
        def parameter(name: str, label: str, datatype: Any, need: str = "Optional", **more: Any) -> Any:
            return arcpy.Parameter(
                name=name, displayName=label, direction="Input", datatype=datatype, parameterType=need, **more
            )

        # Pro saves every parameter's value in the project's history, so the token itself is not one.
        return [
            parameter("layers", "Layers and tables", ["GPFeatureLayer", "GPTableView"], "Required", multiValue=True),
            parameter("token_file", "Text file that holds your API token", "DEFile"),
            parameter("county", "County (if you have several)", "GPString"),
            parameter("ali", "ALI extract", "DEFile"),
            parameter("msag", "MSAG", "DEFile"),
            parameter("submit", "Submit it for the month", "GPBoolean"),
            parameter("confirm", "Your reason for the changes that a trial listed", "GPString"),
        ]

    def execute(self, parameters: list[Any], messages: Any) -> None:
        layers, *others = parameters
        try:
            check(layers.values, messages, **{each.name: each.valueAsText or "" for each in others})
        except (Problem, OSError) as problem:
            messages.addErrorMessage(str(problem))
            raise arcpy.ExecuteError from None


def check(
    layers: list[Any],
    messages: Any,
    token_file: str,
    county: str,
    ali: str,
    msag: str,
    submit: str = "",
    confirm: str = "",
) -> None:
    is_submitted = submit.lower() == "true"
    if confirm.strip() and not is_submitted:
        raise Problem("Changes are confirmed when the data is submitted, so also check Submit it for the month.")
    portal = Portal(PORTAL, read_token(token_file))
    agency = portal.agency(county)  # First, so that a wrong token does not cost a whole export.
    files = {part: Path(path) for part, path in (("ali", ali), ("msag", msag)) if path}
    scratch = Path(tempfile.mkdtemp(prefix="ng911qc-"))
    try:
        files["file"] = zip_geodatabase(export(layers, scratch / f"{agency}.gdb", messages))
        submission = portal.upload(agency, files, {"submit": "true", "confirm": confirm} if is_submitted else None)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)  # Pro may still hold a lock in it.
    state = "It will be submitted once it is checked. See" if is_submitted else "It is a trial until you submit it at"
    messages.addMessage(f"The upload has arrived. {state} {submission['page']}")

    submission = portal.wait(f"submissions/{submission['id']}/", ("queued", "running"), "Checking")
    if submission["status"] != "checked":
        raise Problem(why_not_checked(submission))
    for line in submission["verdict"]:
        messages.addMessage(line)
    if submission["passed"]:
        messages.addMessage("The data meets the standard.")
    elif submission["summary"].get("passes_once_confirmed"):
        messages.addWarningMessage(f"If the changes above are intended, confirm them at {submission['page']}")
    else:
        messages.addWarningMessage("The data does not meet the standard.")
    show_results(portal, submission, messages)


def why_not_checked(submission: dict[str, Any]) -> str:
    if submission["status"] == "needs_mapping":
        return f"The portal needs to know which layers and fields are which, so answer it at {submission['page']}"
    return submission["error"] or "The check was canceled in the portal."


def read_token(token_file: str) -> str:
    if token_file:
        content = Path(token_file).read_bytes()
        # Notepad and PowerShell may write a byte order mark, or UTF-16.
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        token = content.decode(encoding, errors="replace").strip()
    else:
        token = os.environ.get("NG911QC_TOKEN", "").strip()
    if not re.fullmatch(r"[A-Za-z0-9]{1,256}", token):
        raise Problem("Make an API token on your account page, save it alone in a text file, and choose that file.")
    return token


def progress(label: str, percent: Optional[int] = None) -> None:
    if percent is None:
        arcpy.SetProgressor("default", label)
    else:
        arcpy.SetProgressor("step", label, 0, 100, 1)
        arcpy.SetProgressorPosition(percent)


def export(layers: list[Any], geodatabase: Path, messages: Any) -> Path:
    """Copies each layer's data source, to which no selection, definition query or join applies."""
    sources: dict[str, tuple[str, str]] = {}
    for layer in layers:
        described = arcpy.Describe(layer)
        source = described.catalogPath
        name = table_name(name_of(described))
        if sources.setdefault(name.lower(), (name, source))[1] != source:
            raise Problem(f"Two of the layers come from different data named {name}, so choose only one of them.")
        if getattr(described, "whereClause", ""):
            messages.addWarningMessage(f"The definition query on {name} is ignored, so all its features are sent.")
    arcpy.management.CreateFileGDB(str(geodatabase.parent), geodatabase.name)
    with arcpy.EnvManager(**FAITHFUL_COPY):
        for done, (name, source) in enumerate(sources.values()):
            progress(f"Exporting {name}", 100 * done // len(sources))
            is_drawn = hasattr(arcpy.Describe(source), "shapeType")
            copy = arcpy.conversion.ExportFeatures if is_drawn else arcpy.conversion.ExportTable
            copy(source, str(geodatabase / name))
    return geodatabase


def name_of(described: Any) -> str:
    """A feature service's address ends in a number, so its layer goes by the name that the service or map gives it."""
    source = arcpy.Describe(described.catalogPath)
    if not described.catalogPath.lower().startswith(("http://", "https://")):
        return str(source.baseName)
    # Pro calls layer 0 of a service L0Roads.
    names = (getattr(source, "aliasName", ""), getattr(described, "nameString", ""), source.baseName)
    named = (re.sub(r"^L\d+", "", name.rpartition("\\")[2]) for name in names if "://" not in name)
    return next((name.replace(".", "_") for name in named if name and not name.isdigit()), str(source.baseName))


def table_name(name: str) -> str:
    """Without an enterprise geodatabase's database and owner, and in a form that a file geodatabase takes."""
    name = re.sub(r"\W", "_", name.rpartition(".")[2])
    return name if name[:1].isalpha() else f"T{name}"


def zip_geodatabase(geodatabase: Path) -> Path:
    progress("Zipping")
    target = geodatabase.with_name(f"{geodatabase.name}.zip")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(geodatabase.iterdir()):
            if file.suffix.lower() != ".lock":
                archive.write(file, f"{geodatabase.name}/{file.name}")
    return target


def show_results(portal: "Portal", submission: dict[str, Any], messages: Any) -> None:
    try:
        project = arcpy.mp.ArcGISProject("CURRENT")
        home, current_map = Path(project.homeFolder), project.activeMap
    except OSError:  # A script is running the tool outside Pro.
        home, current_map = Path.cwd(), None
    # A new folder each time, because Pro locks the last results while they are on a map.
    folder = home / "NG911 QC" / f"{time.strftime('%Y-%m-%d %H%M')} {submission['id'][:8]}"
    folder.mkdir(parents=True, exist_ok=True)

    def fetch(content: str, title: str) -> None:
        progress(f"Fetching the {title}")
        for geodatabase in portal.download(submission["id"], content, title, folder):
            messages.addMessage(f"The {title} are in {geodatabase}")
            if current_map is not None:
                add_to_map(current_map, geodatabase, messages)

    fetch("findings", "findings")
    try:
        fetch("fixes", "proposed changes")
    except Problem as problem:
        messages.addWarningMessage(f"The proposed changes could not be fetched. {problem}")
    if current_map is None:
        messages.addWarningMessage(f"No map is open, so add the results yourself from {folder}")


def add_to_map(current_map: Any, geodatabase: Path, messages: Any) -> None:
    for workspace, _, names in arcpy.da.Walk(str(geodatabase)):
        for name in names:
            try:
                current_map.addDataFromPath(os.path.join(workspace, name))
            except RuntimeError:
                messages.addWarningMessage(f"Pro could not add {name} to the map, so add it from {geodatabase}")


class Form:
    """A multipart body that is read from disk as it is sent."""

    def __init__(self, fields: dict[str, str], files: dict[str, Path]) -> None:
        boundary = secrets.token_hex(16)
        opening = f"--{boundary}\r\nContent-Disposition: form-data; name="
        self.parts: list[Union[bytes, Path]] = []
        for name, value in fields.items():
            self.parts.append(f'{opening}"{name}"\r\n\r\n{value}\r\n'.encode())
        for name, path in files.items():
            path.open("rb").close()  # Failing later would look like a dropped connection.
            file_name = re.sub(r'["\\\r\n]', "_", path.name)
            self.parts += [f'{opening}"{name}"; filename="{file_name}"\r\n\r\n'.encode(), path, b"\r\n"]
        self.parts.append(f"--{boundary}--\r\n".encode())
        self.size = sum(part.stat().st_size if isinstance(part, Path) else len(part) for part in self.parts)
        self.headers = {"Content-Type": f"multipart/form-data; boundary={boundary}", "Content-Length": str(self.size)}

    def __iter__(self) -> Iterator[bytes]:
        sent = 0
        for part in self.parts:
            if isinstance(part, bytes):
                yield part
                continue
            with part.open("rb") as file:
                while chunk := file.read(CHUNK_BYTES):
                    yield chunk
                    sent += len(chunk)
                    progress("Uploading", 100 * sent // self.size)


class HearsEarlyAnswers(http.client.HTTPConnection):
    """A server refuses too large an upload by answering and hanging up. That answer is still there to be read."""

    def request(self, *args: Any, **kwargs: Any) -> None:
        self.connect()
        try:
            super().request(*args, **kwargs)
        except (ConnectionError, ssl.SSLEOFError):
            return


class SecureConnection(HearsEarlyAnswers, http.client.HTTPSConnection):
    pass


class Transport(urllib.request.AbstractHTTPHandler):
    def http_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(HearsEarlyAnswers, request)

    def https_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(SecureConnection, request, context=ssl.create_default_context())


class Portal:
    """The token goes to this address alone: no redirect is followed, and no address is taken from an answer."""

    def __init__(self, address: str, token: str) -> None:
        if not address:
            raise Problem("This copy of the toolbox has no portal's address, so download it from your portal.")
        parts = urlsplit(address)
        local = parts.hostname in THIS_COMPUTER
        if parts.scheme != "https" and not (parts.scheme == "http" and local):
            raise Problem(f"{address} is not an https address, so your token would not be safe on the way to it.")
        self.address = address.rstrip("/")
        self.token = token
        self.opener = urllib.request.OpenerDirector()  # Unlike the usual one, it has no handler for redirects.
        self.opener.add_handler(Transport())
        if not local:
            self.opener.add_handler(urllib.request.ProxyHandler())

    def agency(self, county: str) -> str:
        """The slug of the county with that name or slug, or of the user's only one."""
        agencies = self.ask("agencies/?page_size=1000")["results"]
        if not agencies:
            raise Problem("Your account belongs to no county, so ask your region's staff to add you to one.")
        wanted = county.strip().lower()
        found = [each["slug"] for each in agencies if wanted in ("", each["slug"].lower(), each["name"].lower())]
        if len(found) != 1:
            raise Problem(f"As the county, give one of these: {', '.join(each['slug'] for each in agencies)}.")
        return found[0]

    def upload(self, agency: str, files: dict[str, Path], fields: Optional[dict[str, str]] = None) -> dict[str, Any]:
        form = Form({"agency": agency, **(fields or {})}, files)
        try:
            return self.ask("submissions/", form)
        except Unavailable as problem:
            if problem.__cause__ is None:
                raise
            raise Problem(
                f"The connection dropped while sending {form.size / 2**20:,.0f} MB, which may be over the portal's "
                "limit, so look at its list of uploads before you try again."
            ) from problem

    def wait(self, route: str, unfinished: tuple[str, ...], label: str) -> dict[str, Any]:
        deadline, pause = time.monotonic() + PATIENCE_SECONDS, FIRST_PAUSE_SECONDS
        while time.monotonic() < deadline:
            try:
                job = self.ask(route)
            except Unavailable:  # The job outlives a restart of the portal.
                progress("Waiting for the portal to answer")
            else:
                if job["status"] not in unfinished:
                    return job
                position = job.get("progress") or {}
                progress(position.get("label", label), position.get("percent"))
            time.sleep(pause)
            pause = min(pause * 1.2, LONGEST_PAUSE_SECONDS)
        raise Problem(f"The portal is taking too long, so look for the results later at {self.address}")

    def download(self, submission: str, content: str, title: str, folder: Path) -> list[Path]:
        """Unpacks one of the upload's exports under the folder, and returns the geodatabases in it."""
        response = self.open(f"submissions/{submission}/exports/{content}.gdb")
        if response.status == http.HTTPStatus.ACCEPTED:
            route = f"exports/{self.read(response)['id']}/"
            built = self.wait(route, ("building",), f"Waiting for the {title}")
            if built["status"] != "ready":
                raise Problem(built["error"])
            response = self.open(f"{route}download/")
        try:
            with response, tempfile.TemporaryFile() as file:
                shutil.copyfileobj(response, file, CHUNK_BYTES)
                with zipfile.ZipFile(file) as archive:
                    archive.extractall(folder / content)
        except (OSError, http.client.HTTPException, zipfile.BadZipFile) as error:
            raise Problem(f"The {title} did not arrive whole, so download them from the upload's page.") from error
        return sorted((folder / content).glob("*.gdb"))

    def ask(self, route: str, form: Optional[Form] = None) -> dict[str, Any]:
        return self.read(self.open(route, form))

    def open(self, route: str, form: Optional[Form] = None) -> http.client.HTTPResponse:
        headers = {"Authorization": f"Token {self.token}", "Accept": "application/json", "User-Agent": "NG911QC.pyt"}
        if form:
            headers.update(form.headers)
        request = urllib.request.Request(f"{self.address}/api/v1/{route}", form, headers)
        try:
            response = self.opener.open(request, timeout=SILENCE_SECONDS)
        except (OSError, http.client.HTTPException) as error:
            if isinstance(getattr(error, "reason", None), ssl.SSLCertVerificationError):
                raise Problem(f"This computer does not trust the certificate of {self.address}.") from error
            raise Unavailable(f"The portal at {self.address} did not answer, so try again later.") from error
        if response.status >= http.HTTPStatus.MULTIPLE_CHOICES:
            with response:
                raise self.refusal(response)
        return response

    def read(self, response: http.client.HTTPResponse) -> dict[str, Any]:
        try:
            with response:
                answer = json.load(response)
        except (OSError, http.client.HTTPException, ValueError):
            answer = None
        if not isinstance(answer, dict):
            raise Unavailable(f"{self.address} answered with status {response.status}, and not as the portal does.")
        return answer

    def refusal(self, response: http.client.HTTPResponse) -> Problem:
        status = response.status
        if status < http.HTTPStatus.BAD_REQUEST:
            return Problem(f"The portal has moved from {self.address}, so download the toolbox from it again.")
        if status == http.HTTPStatus.UNAUTHORIZED:
            return Problem("The portal refused your API token, so make a new one on your account page.")
        if status == http.HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            return Problem("The upload is larger than the portal takes, so choose only the 9-1-1 layers.")
        try:
            reasons = self.read(response).values()
            sentence = " ".join(" ".join(map(str, each)) if isinstance(each, list) else str(each) for each in reasons)
        except Unavailable as problem:
            sentence = str(problem)
        passing = status == http.HTTPStatus.TOO_MANY_REQUESTS or status >= http.HTTPStatus.INTERNAL_SERVER_ERROR
        return Unavailable(sentence) if passing else Problem(sentence)
