"""Writes data in a standard's own schema, and lists what needs a person."""

from qc.convert.dataset import Conversion, ConvertedLayer, convert
from qc.convert.like import convert_like
from qc.convert.mapped import convert_to
from qc.convert.schema import write_template

__all__ = ["Conversion", "ConvertedLayer", "convert", "convert_like", "convert_to", "write_template"]
