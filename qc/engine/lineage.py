"""Plans the steps by which a feature keeps its identity when its ID changes: see sql/lineage.sql."""

from functools import partial

import psycopg

from qc.engine.plan import Plan
from qc.engine.request import StoredLayer
from qc.engine.schedule import Step
from qc.engine.sent import TELEPHONE_TABLES
from qc.sql import identifier

_KNOWN_BY_THEIR_VALUES = ("esz", *TELEPHONE_TABLES)
"""A zone is known by its ESN, and a record by its telephone number or its range."""


def add_steps(plan: Plan) -> None:
    """Call it before any step is planned that reads an NGUID."""
    request = plan.request
    waits: dict[str, str] = {}
    earlier = request.earlier
    if earlier is None:
        earlier = {
            key: StoredLayer(f"SELECT 0 AS age, * FROM ({each.sql}) AS f", each.params)
            for key, each in request.previous.items()
        }
    for key, stored in earlier.items():
        layer, name = plan.layers.get(key), f"lineage_{key}"
        if (
            layer
            and layer.present
            and layer.has(layer.id_key)
            and key not in (*_KNOWN_BY_THEIR_VALUES, *request.reference)
        ):
            needs: set[str] = set()
            statement = plan.render("lineage.sql", needs, layer=layer, this=identifier(plan.schema, name))
            plan.steps[name] = Step("preparing", "Earlier data", partial(_pair, stored, statement), needs, vital=True)
            waits |= {key: name} if layer.derives_nguid else {}
    if "rcl" in waits and plan.layers["ssap"].present and plan.layers["ssap"].has("road_nguid"):
        step = plan.add("road_references", "road_references.sql", "preparing", "Earlier data")
        step.needs |= {"lineage_rcl", waits.get("ssap", "raw_ssap")}
        waits["ssap"] = "road_references"
    plan.amended_by |= waits


def _pair(stored: StoredLayer, statement: str, connection: psycopg.Connection) -> None:
    view = f"CREATE TEMP VIEW earlier AS {stored.bound(connection).sql}"
    connection.execute(f"{view};\n{statement};\nDROP VIEW earlier".encode())
