"""Makes believable counties of any size out of a seed. No road, address or telephone number in them is real."""

from qc.synthetic.county import County, CountyFiles, generate
from qc.synthetic.layout import COUNTIES, CRS, to_lonlat
from qc.synthetic.mistakes import Mistake
from qc.synthetic.names import street_parts
from qc.synthetic.table import Row, Table

__all__ = [
    "COUNTIES",
    "CRS",
    "County",
    "CountyFiles",
    "Mistake",
    "Row",
    "Table",
    "generate",
    "street_parts",
    "to_lonlat",
]
