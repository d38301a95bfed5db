"""Trying changes on their neighborhood gives the findings that checking the whole county does."""

import os
import random
from contextlib import closing
from dataclasses import replace

import pytest

from qc.checks import CATALOGUE
from qc.engine import Request, run_checks
from qc.engine.excerpt import WHOLE_LAYER_FAMILIES
from qc.fixes import Trials
from qc.fixes.outcome import compare, read_findings
from qc.fixes.writing import Writer
from qc.intake import Source
from qc.profiles import load_profile
from tests.fixes.changing import Changer
from tests.fixtures.engine import sources_of

STEPS = int(os.environ.get("NG911QC_TEST_STEPS", 3))
"""Each step makes a few more changes on top of the last. Raise it to search further."""


def findings_of(run):
    with run.connect() as connection:
        findings = read_findings(run.plan, connection)
    return [each for each in findings if CATALOGUE[each.check_id].family not in WHOLE_LAYER_FAMILIES]


def counted(outcome):
    """Which of a feature's findings of one check it is that goes may differ, and does not matter."""
    return [sorted(str(each.fault[:4]) for each in findings) for findings in (outcome.gone, outcome.come)]


@pytest.fixture(params=["synthetic", "rockport"])
def sent(request, county_files):
    if request.param == "synthetic":
        files = county_files.get(points=800, mistakes=0.1)
        return Request(sources_of(files), files.county.profile)
    folder = request.getfixturevalue("shared_data") / "data" / "real"
    mapping = (folder / "rockport.mapping.toml").read_text()
    return Request([Source(folder / "rockport.gdb.zip", "rockport.gdb.zip", mapping=mapping)], load_profile("nena-v2"))


def test_a_neighborhood_tells_what_the_whole_county_would(dsn, sent):
    *others, source = sent.sources
    with run_checks(sent, dsn) as run, closing(Trials(run, source)) as trials:
        changer, writer = Changer(run, random.Random(911)), Writer(run.intake)
        made, before, moved, shares = [], findings_of(run), 0, []
        for _ in range(STEPS):
            fixes = changer.fixes(8)
            edited = replace(source, edits=writer.edits([*made, *fixes]))
            with run_checks(replace(sent, sources=[*others, edited]), dsn) as whole:
                after = findings_of(whole)
            expected = compare(before, after)
            assert counted(trials.try_changes(fixes, made)) == counted(expected), [(f.rule, f.first) for f in fixes]
            shares.append(len(trials.neighborhoods.to_check(fixes, made)["rcl"]) / run.layers["rcl"].features)
            made, before, moved = [*made, *fixes], after, moved + len(expected.gone) + len(expected.come)
    assert moved > 10 * STEPS
    assert min(shares) < 0.5, "The neighborhoods are too large to show anything."
