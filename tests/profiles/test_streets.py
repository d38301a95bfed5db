import pytest

from qc.profiles import load_profile
from qc.streets import TYPE_ABBREVIATIONS, abbreviate, expand


@pytest.mark.parametrize(
    ("written", "long", "short"),
    [
        ("St.", "Street", "ST"),
        (" str ", "Street", "ST"),
        ("Av", "Avenue", "AVE"),
        ("n.w.", "Northwest", "NW"),
        ("MDW", "Meadow", "MDW"),
        ("PKWY", "Parkway", "PKWY"),
        ("Parks", "Parks", "PARK"),
        ("ANEX", "Annex", "ANX"),
        ("PR", "Prairie", "PR"),
        ("Ave Ext", "Avenue Extension", "AVE EXT"),
        ("FM", "Farm to Market Road", "FM"),
        ("COUNTY ROAD", "County Road", "CR"),
        ("NB", "Northbound", "NB"),
        ("Paseo", "Paseo", "Paseo"),
        ("", "", ""),
    ],
)
def test_spelling_out_and_abbreviating(written, long, short):
    assert (expand(written), abbreviate(written)) == (long, short)


def test_every_abbreviation_fits_its_field_and_spells_out_to_a_type_that_nena_lists():
    listed = load_profile("nena-v2").domains["street_type"].values
    assert len(TYPE_ABBREVIATIONS) > 200
    for short in TYPE_ABBREVIATIONS.values():
        assert short.isupper() and len(short) <= 4
        assert expand(short) in listed
        assert abbreviate(expand(short)) == short
