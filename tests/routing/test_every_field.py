"""Each field that has a part in the answer to a call is damaged in turn, on a tenth of its layer's features."""

import random

import pytest

from qc.engine import Request, load_features
from qc.engine.database import connect
from qc.engine.templates import LEGACY_KEYS, STREET_KEYS
from qc.intake import Source
from qc.profiles import load_profile
from qc.routing.aspects import PLACE_KEYS
from qc.routing.gate import Replacement
from qc.routing.outcomes import Findings

SEED, POINTS = 27, 1000
PROFILE = load_profile("capcog-v2")
OF_ADDRESSES = {*STREET_KEYS, *LEGACY_KEYS, *PLACE_KEYS, "number", "number_prefix", "number_suffix", "unit"}
OF_RANGES = {"prefix", "from", "to", "parity", "valid"}
OF_POLYGONS = {"esz": {"esn", "police", "fire", "ems", "service_uri"}, "municipal": {"municipality"}}
OF_POLYGONS |= {key: {"display_name", "service_uri"} for key in ("psap", "police", "fire", "ems")}
ROUTING = OF_POLYGONS | {"ssap": OF_ADDRESSES, "rcl": OF_ADDRESSES | OF_RANGES}
FIELDS = [
    (layer, field.key)
    for layer, keys in ROUTING.items()
    for field in PROFILE.layers[layer].fields
    if field.key.removesuffix("_l").removesuffix("_r") in keys
    if not PROFILE.layers[layer].field(f"{field.key}_l")  # The side's own value goes first.
]


def damaged(key, value):
    if isinstance(value, int):
        return value + 20_000
    if key.startswith("parity"):
        return {"O": "E", "E": "O"}.get(value, "Z")
    return "N" if key.startswith("valid") else f"9{str(value)[1:]}" if value and value[0] != "9" else "X"


def whole_county(county_files):
    """Filling in a blank is upkeep, so every field that would otherwise be mostly empty has a value."""
    county = county_files.new(points=POINTS)
    spare = {"pre_mod": "Old", "pre_dir": "North", "pre_type": "Calle", "pre_sep": "de", "post_dir": "East"}
    spare |= {"post_mod": "Extension", "legacy_pre_dir": "N", "legacy_post_dir": "E", "unit": "Unit 1"}
    spare |= {"unincorporated": "Sandy", "neighborhood": "Oaks", "number_suffix": "A"}
    for layer, key in FIELDS:
        value = spare.get(key.removesuffix("_l").removesuffix("_r"))
        for feature in county.layers[layer] if value else ():
            feature[key] = feature[key] or value
    return county


@pytest.fixture(scope="module")
def good(dsn, county_files):
    county = whole_county(county_files)
    path = county_files.write(county).zip
    with load_features(Request([Source(path, path.name)], PROFILE), dsn) as layers:
        yield county, layers


@pytest.mark.parametrize(("layer", "key"), FIELDS)
def test_no_damaged_field_goes_through_unasked(layer, key, good, dsn, county_files, check):
    county, in_use = good
    features = list(county.layers[layer])
    chosen = random.Random(f"{SEED} {layer} {key}").sample(features, max(1, len(features) // 10))
    was = [each[key] for each in chosen]
    for each in chosen:
        each[key] = damaged(key, each[key])
    path = county_files.write(county, layers=[layer]).zip
    # These change no answer. The range decides which numbers a side holds, and a longer range still holds them all.
    whole = county_files.write(county) if key.startswith(("parity", "to_")) else None
    for each, value in zip(chosen, was, strict=True):
        each[key] = value

    if whole:
        assert not check(whole, previous=in_use).summary["layers"][layer]["passed"]
        return
    request = Request([Source(path, path.name)], PROFILE)
    with load_features(request, dsn) as sent, connect(dsn, "public") as connection:
        trying = Replacement(PROFILE, request.day, in_use, sent)
        with trying.compared(connection) as comparison:
            pass
        held = trying.holds(connection, comparison, Findings())
    assert list(held) == [layer]
