"""pyogrio, confined. The reading process takes it from here and never imports it directly."""

import ctypes
import os
import sys

from qc.intake.child.sandbox import ASKED_FOR_URL

DRIVERS = (b"OpenFileGDB", b"GPKG", b"ESRI Shapefile", b"GeoJSON")

# pyogrio imports these where it can, only to learn their versions. That would double the time to start.
_skipped = [name for name in ("shapely", "pyproj", "pandas", "geopandas") if name not in sys.modules]
sys.modules.update(dict.fromkeys(_skipped))  # type: ignore[arg-type]
import pyogrio  # noqa: E402
import pyogrio._io  # noqa: E402

for _name in _skipped:
    del sys.modules[_name]

# GDAL keeps only the address of its callback.
_refuse_url = ctypes.CFUNCTYPE(ctypes.c_void_p)(lambda: os._exit(ASKED_FOR_URL))


def library() -> ctypes.CDLL:
    """The C interface of pyogrio's own GDAL."""
    return ctypes.CDLL(pyogrio._io.__file__)


def _confine() -> None:
    """Leaves GDAL with four drivers, no virtual file systems and no HTTP. pyogrio offers no call for these."""
    gdal = library()
    gdal.GDALGetDriver.restype = ctypes.c_void_p
    gdal.GDALGetDriverShortName.restype = ctypes.c_char_p
    gdal.VSIGetFileSystemsPrefixes.restype = ctypes.POINTER(ctypes.c_char_p)
    for index in reversed(range(gdal.GDALGetDriverCount())):
        driver = ctypes.c_void_p(gdal.GDALGetDriver(index))
        if gdal.GDALGetDriverShortName(driver) not in DRIVERS:
            gdal.GDALDeregisterDriver(driver)
    for prefix in gdal.VSIGetFileSystemsPrefixes():
        if prefix is None:
            break
        if prefix != b"/vsimem/":
            gdal.VSIRemovePluginHandler(prefix)
    gdal.CPLHTTPSetFetchCallback(_refuse_url, None)


_confine()
