"""A person's own edits. Each becomes a fix, which is tried and written like a proposed one."""

from qc.fixes.edits.asked import KINDS, Asked, Refused, Suggestion
from qc.fixes.edits.data import EditedData
from qc.fixes.edits.drafts import Planned
from qc.fixes.edits.planning import plan

__all__ = ["KINDS", "Asked", "EditedData", "Planned", "Refused", "Suggestion", "plan"]
