from qc.scoring import meets, percent


def test_a_rate_is_rounded_down_so_that_a_failing_one_never_shows_as_the_standard():
    assert (percent(24_499, 25_000), meets(24_499, 25_000, 98)) == (97.99, False)
    assert (percent(24_500, 25_000), meets(24_500, 25_000, 98)) == (98.0, True)


def test_an_empty_layer_meets_nothing():
    assert not meets(0, 0, 98)


def test_a_feature_counts_once_and_minor_findings_not_at_all(county_files, check):
    result = check(county_files.failing)
    for key, layer in result.summary["layers"].items():
        own = [each for each in result.findings if each.layer == key and each.severity != "other"]
        assert layer["features_with_errors"] == len({each.object_id for each in own})
    assert result.summary["findings"]["other"]
    assert not result.summary["passed"]
