import pytest

from tests.api.refusals import command_refused
from tests.command import fleetlife

PARAMS = """
systems:
  bus: {flight_hours: 2, miss: 0.1, flights: 200, blocks: [{channels: 3, needed: 1, failure_rate: 1e-3}]}
  pumps: {blocks: [{channels: 2, needed: 1, part: P1}]}
"""


def test_from_flags():
    (system,) = fleetlife("system", "--block", "3:1:1e-3", "--flights", 200, "--json").json["systems"]
    assert isinstance(system["reason"], str)
    assert system["states"][199]["failed"] == pytest.approx(0.0003316020321026)
    printed = fleetlife("system", "--block", "[red]bus=3:1:1e-3", "--max-risk", 1e-12)
    assert "No overhaul interval meets the ceiling" in printed.out
    assert "[red]bus" in printed.out


def test_from_a_project(tmp_path):
    (tmp_path / "params.yaml").write_text(PARAMS)
    (system,) = fleetlife("system", tmp_path, "--name", "bus", "--miss", 1, "--json").json["systems"]
    assert system["states"][199]["failed"] == pytest.approx(0.03583254233254)
    (tmp_path / "data" / "operating").mkdir(parents=True)
    (tmp_path / "data" / "operating" / "log.csv").write_text("part,hours\nP1,100\nP1,1900\nP1,1000\n")
    _, pumps = fleetlife("system", tmp_path, "--json").json["systems"]
    assert pumps["blocks"][0]["failure_rate"] == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("arguments", "code", "figures"),
    [
        (["--block", "2:3:1e-3"], "too_few_channels", {"channels": 2}),
        (["--block", "3:1:-1"], "out_of_range", {"setting": "blocks.0.failure_rate"}),
        (["--block", "3:1"], "bad_block", {}),
        (["--block", "3:1:1e-3", "--miss", 1.5], "out_of_range", {"setting": "miss"}),
        (["--block", "3:1:1e-3", "--repair-cost", 5], "costs_missing", {"setting": "overhaul_cost"}),
        (["nowhere"], "no_systems", {}),
    ],
)
def test_refusals(arguments, code, figures):
    command_refused(["system", *arguments], code, **figures)
