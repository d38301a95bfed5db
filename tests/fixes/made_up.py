"""Small files, and fixes for them that are made up with no database."""

import pyarrow as pa
import pyogrio
import shapely

from qc import geofiles
from qc.fixes import Change, Fix
from qc.profiles import load_profile

PROFILE = load_profile("nena-v2")


def fix(*changes, status="proven"):
    return Fix("form", "value-domain", "other", f"{changes[0].object_id}", [], "", list(changes), status=status)


def change(layer, object_id, **options):
    """Options in capitals are the profile's fields, with their new values."""
    new = {name: options.pop(name) for name in list(options) if name[0].isupper()}
    return Change(layer, object_id, new=new, old=dict.fromkeys(new, "old"), **options)


def write_layer(path, name, columns, shapes, kind="MultiLineString", crs="EPSG:2277", **options):
    """Columns are by name, or by a whole Arrow field."""
    arrays = [pa.array(values, getattr(key, "type", None)) for key, values in columns.items()]
    fields = [
        key if isinstance(key, pa.Field) else pa.field(key, each.type)
        for key, each in zip(columns, arrays, strict=True)
    ]
    wkb = [shapely.to_wkb(each, flavor="iso") for each in shapes]
    table = pa.table([*arrays, wkb], schema=pa.schema([*fields, pa.field("wkb", pa.binary())]))
    driver = geofiles.DRIVERS.get(path.suffix)
    pyogrio.write_arrow(
        table, path, layer=name, driver=driver, geometry_name="wkb", geometry_type=kind, crs=crs, layer_options=options
    )
    return path
