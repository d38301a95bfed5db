"""Finds what a county's data lacks, by comparing it with an address list, parcels, buildings or other roads."""

from qc.leads.comparing import compare
from qc.leads.county import County
from qc.leads.model import Comparison, Coverage, Lead, Records
from qc.leads.reading import read_records

__all__ = ["Comparison", "County", "Coverage", "Lead", "Records", "compare", "read_records"]
