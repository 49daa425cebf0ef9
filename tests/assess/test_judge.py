"""One function gives every verdict."""

import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._results.verdict import Evidence, Trial, judge
from tests.support import allows

GOOD = Evidence("law", "good", supported=900, refused_beyond=2000, refuses_part=False)
BAD = Evidence("law", "bad", supported=100, refused_beyond=300, refuses_part=False)
TOGETHER = Evidence("groups", refused_beyond=800)
DOUBT = Evidence("doubt", supported=math.nan)


@pytest.mark.parametrize(
    ("extension", "group", "word", "binding"),
    [
        (100, None, "extend", BAD),
        (500, None, "not_enough_evidence", BAD),
        (801, None, "do_not_extend", TOGETHER),
        (500, "bad", "do_not_extend", BAD),
        (850, "good", "extend", GOOD),
    ],
)
def test_verdicts_worked_by_hand(extension, group, word, binding):
    verdict = judge([GOOD, BAD, TOGETHER], extension, group)
    assert (verdict.word, verdict.binding) == (word, binding)


@pytest.mark.parametrize("group", [None, "good", "bad"])
def test_a_doubt_withholds_every_grant_but_lifts_no_refusal(group):
    small, large = (judge([GOOD, DOUBT, BAD, TOGETHER], extension, group) for extension in (1, 5000))
    assert (small.word, small.supported, small.binding) == ("not_enough_evidence", None, DOUBT)
    assert large.word == "do_not_extend"


@pytest.mark.parametrize("seed", range(20))
def test_the_pages_bands_are_the_verdicts_and_a_further_row_never_grants_more(seed):
    rng = np.random.default_rng(seed)
    rows = [Evidence("law", "", *sorted(rng.uniform(0, 100, 2))) for _ in range(3)]
    rows += [Evidence("wear", unconditional=rng.uniform(0, 40)), *([DOUBT] if seed % 5 == 0 else [])]
    bands = Trial.of(rows, 0.9, 0.9).bands
    for extension in (*rng.uniform(0, 110, 30), *(band.up_to for band in bands)):
        band, verdict = next(one for one in bands if extension <= one.up_to), judge(rows, extension)
        assert (band.verdict, band.is_conditional) == (verdict.word, verdict.is_conditional)
        assert verdict.word != "extend" or judge(rows[1:], extension).word == "extend"


@allows("many_failures_rejected", "rows_rejected")
def test_an_open_doubt_withholds_the_verdicts_of_groups_until_it_is_accepted(tmp_path):
    root = shutil.copytree(Path(__file__).parent / "cases" / "group-verdict-ignores-doubt", tmp_path / "case")

    def verdicts():
        run = fl.run(root)
        both = pd.concat([run.parts, pd.read_csv(run.report.parent / "groups.csv")])
        sheet = (run.report.parent / "decisions" / "P.html").read_text(encoding="utf-8")
        return both["verdict"].tolist(), both["supported_extension"].count(), "an open doubt about" in sheet

    assert verdicts() == (["not_enough_evidence"] * 3, 0, True)
    with (root / "params.yaml").open("a", encoding="utf-8") as params:
        params.write("accept: [many_failures_rejected]\n")
    assert verdicts() == (["extend"] * 3, 3, False)
