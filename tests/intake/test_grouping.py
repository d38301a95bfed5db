"""Values that are loaded once for many features come back as each feature had them."""

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from qc.intake import grouping

VALUES = st.sampled_from([None, "", " ", "a", "b", "ab", "\xff", "\xfe", "þ"])


def restored(batches, keys):
    grouper, sets, rows = grouping.Grouper(keys), {}, []
    for batch in batches:
        columns = {key: pa.array([row[place] for row in batch], pa.string()) for place, key in enumerate("xy")}
        own, new = grouper.split(pa.record_batch({"object_id": list(range(len(batch))), **columns}))
        assert sets.keys().isdisjoint(new["shared_id"].to_pylist())
        sets |= {each["shared_id"]: each for each in new.to_pylist()}
        rows += [sets[each["shared_id"]] | each for each in own.to_pylist()]
    return [(row["x"], row["y"]) for row in rows], len(sets)


@given(st.lists(st.lists(st.tuples(VALUES, VALUES), min_size=1), min_size=1), st.sampled_from(["", "x", "xy"]))
def test_no_two_different_sets_are_taken_for_one(batches, keys):
    sent = [row for batch in batches for row in batch]
    assert restored(batches, list(keys)) == (sent, len({row[: len(keys)] for row in sent}))


def test_forgetting_earlier_sets_loses_nothing(monkeypatch):
    monkeypatch.setattr(grouping, "MOST_REMEMBERED", 1)
    batch = [("a", "b"), ("b", None)]
    assert restored([batch, batch], ["x", "y"]) == (batch * 2, 4)
