import pytest
import yaml

from tests.api.refusals import command_refused
from tests.command import fleetlife

COSTS = "--inspection-cost", 5, "--planned-cost", 100, "--failure-cost", 1000, "--replications", 40


def test_an_object_from_options_alone():
    outcome = fleetlife("compare", "--element", "[red]:scale=1000,shape=0.2,distribution=dm", *COSTS)
    assert outcome.code == 0
    for expected in ("run to failure", "cost per operating hour", "±", "is recommended", "'[red]':"):
        assert expected in outcome.out


def test_a_projects_section_with_an_option_over_it(tmp_path):
    (tmp_path / "lives.csv").write_text(
        "part,age\n" + "".join(f"fan,{age}\n" for age in range(800, 1200, 20))
    )
    (tmp_path / "params.yaml").write_text(
        "inputs: {operating: {files: [lives.csv]}}\n"
        "strategies: {inspection_cost: 5, planned_cost: 100, failure_cost: 1000, replications: 100}\n"
    )
    result = fleetlife("compare", tmp_path, "--failure-cost", 5000, "--json").json
    assert result["recommended_strategy"] == "fixed_age"
    assert result["strategies"][0]["cost_rate"] == pytest.approx(5000 / 990, rel=0.03)
    assert [element["element"] for element in result["elements"]] == ["fan"]


def test_the_printed_settings_keep_the_assigned_life_and_say_how_to_log(tmp_path):
    (tmp_path / "lives.csv").write_text(
        "part,age\n" + "".join(f"fan,{age}\n" for age in range(800, 1200, 20))
    )
    (tmp_path / "params.yaml").write_text(
        "inputs: {operating: {files: [lives.csv]}}\nparts: {fan: {assigned_life: 450}}\n"
    )
    verdict, block = fleetlife("compare", tmp_path, *COSTS).out.split("For params.yaml:")
    assert yaml.safe_load(block) == {"parts": {"fan": {"assigned_life": 450}}}
    assert "by the assigned life (fan at 450" in verdict
    assert "`renewed` row does not restart it" in block
    assert "as `removed`" in block


@pytest.mark.parametrize(
    ("options", "code", "figures"),
    [
        (("--element", "a:scale=10,shape=0.2"), "no_costs", {}),
        (("--element", "a:scale=10,shap=0.2", *COSTS), "unknown_key", {"nearest": "shape"}),
        (("--element", "scale=10,shape=0.2", *COSTS), "element_needs_name", {}),
        (
            ("--element", "a:scale=-1,shape=0.2", *COSTS),
            "out_of_range",
            {"setting": "strategies.elements.a.scale", "bound": "gt", "limit": 0},
        ),
        (COSTS, "not_a_project", {}),
    ],
)
def test_bad_input_exits_with_the_cure(options, code, figures, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command_refused(["compare", *options], code, **figures)
