"""Which of a layer's own fields could name a telephone subscriber, and so are neither kept nor shown."""

import pyarrow as pa
import pyarrow.compute as pc

from qc.intake.headers import TELEPHONE_NUMBER, TELEPHONE_ROLES, find_roles, is_personal
from qc.intake.model import SourceLayer


def private_fields(layer: SourceLayer, names: list[str], rows: pa.Table) -> list[str]:
    """As for a file's samples: a layer with a telephone column may be an ALI extract, and shows only its addresses."""
    roles = find_roles(names, {each.name: each.samples for each in layer.fields})
    is_guarded = "tn" in roles or "npa" in roles
    address_columns = {name for role, name in roles.items() if role not in TELEPHONE_ROLES}
    return [
        name
        for name in names
        if (is_guarded and name not in address_columns) or is_personal(name) or _has_a_telephone_number(rows[name])
    ]


def _has_a_telephone_number(values: pa.ChunkedArray) -> bool:
    return any(map(TELEPHONE_NUMBER.search, pc.unique(values.drop_null()).to_pylist()))
