"""The fixes on public data. Their counts by rule are pinned in fixes.json; Cambridge's are held to it in the browser.

A change to a rule or to the proof shows here what it does. Look at what came and went before you pin new counts.
"""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest

from qc import validation
from qc.profiles import load_profile
from qc.validation import Files, validate

PINNED = json.loads(Path(__file__).with_name("fixes.json").read_text())
FILES = {"rockport": "rockport.gdb.zip", "stephens": "stephens-roads.gpkg"}


@pytest.mark.parametrize("place", FILES)
def test_proven_fixes_by_rule_and_the_promise_of_their_copy(place, shared_data, dsn, tmp_path, monkeypatch):
    proofs, prove = [], validation.prove
    monkeypatch.setattr(validation, "prove", lambda *given, **named: proofs.append(prove(*given, **named)) or proofs[0])
    folder, profile, copy = shared_data / "data" / "real", load_profile("nena-v2"), tmp_path / "copy.gdb.zip"
    mapping = folder / f"{place}.mapping.toml"
    files = Files(folder / FILES[place], mapping=mapping)
    sent = validate(files, profile, dsn, tmp_path / "sent", corrected=copy, accept_all=True)
    assert Counter(fix.rule for fix in proofs[0].fixes if fix.status == "proven") == PINNED[place]

    dropped = list(csv.DictReader((tmp_path / "sent" / "dropped.csv").open(encoding="utf-8")))
    assert len({row["fix"] for row in dropped}) == sent["fixes"]["review"]["dropped"]
    assert all(row["note"].startswith("It") for row in dropped)

    fixed = validate(Files(copy, mapping=mapping), profile, dsn, tmp_path / "fixed")
    assert {key: layer["accuracy"] for key, layer in fixed["layers"].items()} == sent["fixes"]["review"]["accuracy"]
    faulty = [sum(layer["features_with_errors"] for layer in each["layers"].values()) for each in (sent, fixed)]
    assert faulty[1] < 0.6 * faulty[0]
