"""A profile of one's own: the file format, its errors, a region's overrides and snapshots."""

import json

import pytest

from qc.errors import CannotCheck
from qc.profiles import from_snapshot, load_profile, profile_keys, to_snapshot


@pytest.fixture
def write(tmp_path):
    def write(text, name="kansas"):
        path = tmp_path / f"{name}.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def test_a_state_is_one_short_file(write):
    profile = load_profile(
        write(
            """
            title = "Kansas"
            extends = "nena-v2"
            severities = { road-short = "significant" }
            [tolerances]
            boundary_area_m2 = 100
            [domains]
            state = { inherit = false, values = ["KS"] }
            one_way = { add = ["N"] }
            [groups.street]
            name = { name = "RD", width = 60 }
            [layers.rcl.fields]
            speed_limit = false
            surface = { name = "SURFACE", width = 10, required = "yes" }
            [layers]
            railroad = false
            """
        )
    )
    roads, nena = profile.layers["rcl"], load_profile("nena-v2")
    assert (profile.key, profile.title) == ("kansas", "Kansas")
    assert profile.severities == {"road-short": "significant"}
    assert (profile.tolerances.boundary_area_m2, profile.tolerances.boundary_width_ft) == (100, None)
    assert profile.domains["state"].values == ("KS",)
    assert profile.domains["one_way"].values == ("B", "FT", "TF", "N")
    for layer in ("rcl", "ssap"):
        name = profile.layers[layer].field("name")
        assert (name.name, name.width, name.aliases) == ("RD", 60, ("St_Name",))
    inherited = [each.key for each in nena.layers["rcl"].fields if each.key != "speed_limit"]
    assert [each.key for each in roads.fields] == [*inherited, "surface"]
    assert "railroad" not in profile.layers
    assert nena.layers["rcl"].field("name").name == "St_Name"


def test_a_file_extends_one_beside_it_and_additions_add_up(write):
    write('extends = "capcog-v2"\ndomains.street_type.add = ["Paso"]', "region")
    profile = load_profile(write('extends = "region.toml"\ndomains.street_type.add = ["Senda"]'))
    assert {"Street", "Ranch Road", "Paso", "Senda"} <= set(profile.domains["street_type"].values)
    assert profile.title == "kansas"


def test_a_file_that_extends_nothing_gets_types_labels_and_the_telephone_tables(write):
    profile = load_profile(write('[layers.rcl]\nname = "R"\nrequired = true\nfields.from_l = { name = "LF" }'))
    assert list(profile.layers) == ["rcl", "ali", "msag"]
    assert profile.layers["rcl"].geometry == "line"
    (field,) = profile.layers["rcl"].fields
    assert (field.type, field.label) == ("integer", "FROM Address Left")


def test_a_byte_order_mark_and_toml_dates_are_fine(write):
    profile = load_profile(write('\ufeffextends = "iowa"\ncalendar.published."2030-01".opens = 2029-12-20'))
    assert profile.calendar["published"]["2030-01"] == {"opens": "2029-12-20"}


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("title = ", "not valid TOML"),
        ("format = 2", "not in format 1"),
        ("titel = 'x'", "unknown setting 'titel' (did you mean 'title'?)"),
        ("nguid_form = 'url'", "nguid_form must be one of urn, at, any, not 'url'"),
        ("fields_expected = 'some'", "fields_expected must be one of"),
        ("disabled = 'road-short'", "disabled must be a list"),
        ("layers = 3", "layers must be a table"),
        ("layers.rcl = 3", "layers.rcl must be a table"),
        ("tolerances = 3", "tolerances must be a table"),
        ("severities.road-short = 'high'", "severities.road-short must be one of critical"),
        ("tolerances.dangle_ft = -1", "tolerances.dangle_ft must not be negative"),
        ("tolerances.dangle_ft = nan", "tolerances.dangle_ft must be a number"),
        ("tolerances.boundary_width_ft = false", "either boundary_width_ft or boundary_area_m2"),
        ("layers.rcl.standard = 980", "layers.rcl.standard must be from 0 to 100"),
        ("layers.rcl.fields.name.width = '60'", "layers.rcl.fields.name.width must be a whole number"),
        ("layers.rcl.fields.name.width = 0", "width must be at least 1"),
        ("layers.rcl.fields.name.aliases = 'RD'", "aliases must be a list"),
        ("layers.rcl.fields.name.domain = 'streettype'", "(did you mean 'street_type'?)"),
        ("layers.rcl.fields.from_l.minimum = 1000000", "minimum above its maximum"),
        ("layers.rcl.fields.surface.width = 5", "layers.rcl.fields.surface.name is missing"),
        ("layers.rcl.fields.surface.name = 'st_name'", "two fields of layers.rcl have the name 'st_name'"),
        ("layers.rcl.fields.'a;b'.name = 'X'", "needs a key of up to 40 lower-case letters"),
        ("layers.rcl.fields.geom.name = 'X'", "other than object_id and geom"),
        ("layers.rcl.fields.'+stret' = true", "unknown group 'stret'"),
        ("layers.hydrants.name = 'Hydrants'", "layers.hydrants.geometry is missing"),
        ("layers.police.like = 'fire'", "is like itself"),
        ("layers.fire.like = 'polis'", "unknown layer 'polis'"),
        ("layers.psap.within = ['rcl']", "unknown polygon layer 'rcl'"),
        ("layers.inherit = false", "no required layer"),
        ("domains.state.list = 'nena/state'", "unknown code list 'nena/state'"),
        ("domains.colour = []", "domains.colour has no values"),
        ("address_key = ['numbr']", "address_key names the unknown field key 'numbr'"),
        ("exception_codes = ['99']", "a code has three digits"),
        ("deadlines.payment_days = 0", "deadlines.payment_days must be from 1 to 365"),
        ("deadlines.payment_day = 45", "(did you mean 'payment_days'?)"),
        ("paid_layers = ['roads']", "paid_layers names the unknown map layer 'roads'"),
        ("paid_layers = ['rcl', 'rcl']", "two of paid_layers have the name 'rcl'"),
        ("state_names.Kansas = 'Kan'", "state_names.Kansas must be two capital letters"),
    ],
)
def test_a_bad_file_is_told_where_it_is_wrong(write, line, says):
    with pytest.raises(CannotCheck) as caught:
        load_profile(write(f'extends = "nena-v2"\n{line}'))
    assert "kansas.toml" in str(caught.value)
    assert says in str(caught.value)


def test_files_cannot_extend_each_other(write):
    write('extends = "kansas.toml"', "other")
    with pytest.raises(CannotCheck, match="extends itself"):
        load_profile(write('extends = "other.toml"'))


def test_a_binary_file_is_no_profile(tmp_path):
    (tmp_path / "county.zip").write_bytes(b"PK\x03\x04\xff\xfe")
    with pytest.raises(CannotCheck, match="not valid TOML"):
        load_profile(tmp_path / "county.zip")


@pytest.mark.parametrize("name", ["texas", "", "x" * 5000, "a\0b"], ids=["word", "empty", "long", "null"])
def test_an_unknown_profile_lists_the_known_ones(name):
    with pytest.raises(CannotCheck, match="capcog-v1, capcog-v2, georgia, iowa, nena-v2, nena-v3"):
        load_profile(name)


def test_a_region_overrides_its_own_copy_only():
    overrides = {
        "severities": {"road-dangle": "other"},
        "tolerances": {"boundary_area_m2": 50, "dangle_ft": 7.5},
        "domains": {"one_way": ["N", "B"]},
        "exception_codes": ["104"],
    }
    changed, plain = load_profile("iowa", overrides), load_profile("iowa")
    assert changed.severities == {"road-dangle": "other"}
    assert (changed.tolerances.boundary_width_ft, changed.tolerances.boundary_area_m2) == (None, 50)
    assert changed.tolerances.dangle_ft == 7.5
    assert changed.domains["one_way"].values == ("B", "FT", "TF", "N")
    assert changed.exception_codes == {"104", "999"}
    assert (plain.severities, plain.exception_codes, plain.tolerances.dangle_ft) == ({}, {"999"}, 15)
    assert plain.domains["one_way"].values == ("B", "FT", "TF")


@pytest.mark.parametrize(
    ("overrides", "says"),
    [
        ({"severity": {}}, "did you mean 'severities'"),
        ({"tolerances": {"dangle": 1}}, "did you mean 'dangle_ft'"),
        ({"tolerances": {"dangle_ft": "far"}}, "must be a number"),
        ({"tolerances": {"dangle_ft": -2}}, "must not be negative"),
        ({"domains": {"color": ["red"]}}, "unknown domain 'color'"),
        ({"domains": {"county": "Bell"}}, "must be a list"),
    ],
)
def test_bad_overrides_name_the_setting(overrides, says):
    with pytest.raises(CannotCheck, match=says):
        load_profile("capcog-v2", overrides)


@pytest.mark.parametrize("key", profile_keys())
def test_a_snapshot_survives_a_store_that_reorders_keys(key):
    profile = load_profile(key, {"tolerances": {"dangle_ft": 9}})
    restored = from_snapshot(json.loads(json.dumps(to_snapshot(profile), sort_keys=True)))
    assert restored == profile
    assert list(restored.layers) == list(profile.layers)


def test_a_snapshot_from_a_later_version_is_refused():
    with pytest.raises(CannotCheck, match="upgrade"):
        from_snapshot(to_snapshot(load_profile("iowa")) | {"format": 2})
