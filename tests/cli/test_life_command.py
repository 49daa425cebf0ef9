import pandas as pd
import pytest

import fleetlife as fl
from tests.api.refusals import command_refused
from tests.command import fleetlife
from tests.life_data import censored, life_table
from tests.support import allows

WEIBULL = fl.distribution("weibull", shape=2.2, scale=1000)
PUMPS = censored(WEIBULL, 40).round(1)


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    table = pd.concat([PUMPS.assign(model="pump"), life_table([500, 600], False, model="[red]valve")])
    table.rename(columns={"age": "hours"}).to_csv(path, index=False)
    return path


@allows("parts_pooled")
def test_json_holds_what_the_python_interface_gives(log):
    result = fleetlife(
        "life", log, "--age", 300, "--age", 900, "--gamma", 0.95, "--confidence", 0.8, "--json"
    ).json
    fit = fl.fit_life(fl.read_operating(log))
    assert result["params"] == fit.params
    assert result["residual_life"] == fit.residual_life([300, 900], 0.95, 0.8).to_dict("records")
    assert result["age_unit"] == "hours"


def test_text_has_the_ranking_and_warnings_go_to_standard_error(log):
    outcome = fleetlife("life", log, "--age", 5000)
    assert outcome.code == 0
    assert "Ranking by AICc" in outcome.out
    assert "2 parts" in outcome.err
    assert "beyond the oldest observed age" in outcome.err
    assert "Warning" not in outcome.out


@pytest.mark.parametrize("by", ["model", "part"])
def test_groups_go_by_the_header_or_by_the_role(log, by):
    valve, pump = fleetlife("life", log, "--by", by, "--distribution", "weibull", "--json").json["groups"]
    assert (valve["group"], valve["status"]) == ("[red]valve", "weibayes")
    assert pump["params"] == fl.fit_life(PUMPS, "weibull").params
    assert "[red]valve" in fleetlife("life", log, "--by", by).out


def test_report_writes_one_page(log, tmp_path):
    page = tmp_path / "life.html"
    assert fleetlife("life", log, "--distribution", "weibull", "--report", page).code == 0
    assert "pump" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "code", "figures"),
    [
        (["--distribution", "weibul"], "unknown", {"nearest": "weibull"}),
        (["--by", "colour"], "unknown", {"kind": "column", "name": "colour"}),
        (["--by", "host"], "no_values_to_group_by", {"column": "host"}),
        (["--age", "-5"], "not_an_age", {"name": "--age"}),
        (["--gamma", "90"], "not_a_share", {"name": "--gamma"}),
    ],
)
def test_bad_options_exit_2(log, options, code, figures):
    command_refused(["life", log, *options], code, **figures)
