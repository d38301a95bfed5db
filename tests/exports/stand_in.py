"""As much of arcpy as the toolbox uses, on real geodatabases. It shows nothing about how Pro itself behaves."""

from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pyogrio


class Arcpy:
    class ExecuteError(Exception):
        pass

    def __init__(self, home):
        self.environment, self.exports, self.on_map, self.labels = {}, [], [], []
        self.management = SimpleNamespace(
            CreateFileGDB=lambda folder, name: None
        )  # GDAL makes it with its first layer.
        self.conversion = SimpleNamespace(ExportFeatures=self._export, ExportTable=self._export_table)
        self.da = SimpleNamespace(Walk=lambda top: [(top, [], list(pyogrio.list_layers(top)[:, 0]))])
        self.project = SimpleNamespace(homeFolder=home, activeMap=SimpleNamespace(addDataFromPath=self.on_map.append))
        self.mp = SimpleNamespace(ArcGISProject={"CURRENT": self.project}.get)
        self.tables = []
        self.Parameter = SimpleNamespace

    def Describe(self, value):
        """A layer is its own description. A path is described as one in an enterprise geodatabase would be."""
        if isinstance(value, str) and value.startswith("https://"):
            return SimpleNamespace(catalogPath=value, baseName=Path(value).name, shapeType="Point")
        if isinstance(value, str):
            shape = {} if "alias" in Path(value).name.lower() else {"shapeType": "Any"}
            return SimpleNamespace(catalogPath=value, baseName=f"gis.DBO.{Path(value).name}", **shape)
        return value

    @contextmanager
    def EnvManager(self, **settings):
        self.environment = settings
        yield
        self.environment = {}

    def SetProgressor(self, kind, label, *steps):
        self.labels.append(label)

    def SetProgressorPosition(self, position):
        assert position in range(101)

    def _export_table(self, source, target):
        self.tables.append(Path(target).name)

    def _export(self, source, target):
        source, target = Path(source), Path(target)
        about, rows = pyogrio.read_arrow(source.parent, layer=source.name)
        shape = {key: about[key] for key in ("geometry_name", "geometry_type", "crs")}
        pyogrio.write_arrow(rows, target.parent, layer=target.name, driver="OpenFileGDB", **shape)
        (target.parent / f"{target.name}.GIS-PC.4120.sr.lock").touch()
        self.exports.append((str(source), self.environment))


class Messages:
    def __init__(self):
        self.notes, self.warnings, self.errors = [], [], []
        self.addMessage = self.notes.append
        self.addWarningMessage = self.warnings.append
        self.addErrorMessage = self.errors.append
