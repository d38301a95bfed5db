"""The checks. Each is one SQL template in its family's folder, headed by its rule and explanation."""

from qc.checks.catalogue import CATALOGUE, FAMILIES, Check

__all__ = ["CATALOGUE", "FAMILIES", "Check"]
