"""Proposes fixes, proves them, and applies them to a copy.

A safe fix keeps the meaning and has one right answer. Any other is for a person to review. Neither is applied until it
is proven: tried on its neighborhood, and then checked with all the others in the file as that will be written.
"""

from qc.fixes.copying import write_copy
from qc.fixes.model import RULES, Change, Fix
from qc.fixes.proof import Proof, prove
from qc.fixes.proposing import propose
from qc.fixes.trying import Trials

__all__ = ["RULES", "Change", "Fix", "Proof", "Trials", "propose", "prove", "write_copy"]
