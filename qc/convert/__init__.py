"""Turns a CAPCOG version 1 geodatabase into version 2, and lists what needs a person."""

from qc.convert.dataset import Conversion, ConvertedLayer, convert

__all__ = ["Conversion", "ConvertedLayer", "convert"]
