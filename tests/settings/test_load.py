import pytest

from fleetlife import FleetlifeError
from fleetlife._base.messages import Message
from fleetlife._settings.load import load_settings
from tests.api.refusals import all_figures, refused_with


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "params.yaml").write_text(text, encoding=encoding)
    return load_settings(tmp_path / "params.yaml")


def test_a_part_overrides_only_what_it_sets(tmp_path):
    settings = loaded(
        tmp_path, "gamma: 0.95\nconfidence: 0.8\nparts:\n  0123: {gamma: 0.9}\n  NO: {age_unit: cycles}"
    )
    assert (settings.for_part("0123").gamma, settings.for_part("0123").confidence) == (0.9, 0.8)
    assert (settings.for_part("NO", "hours").age_unit, settings.for_part("other", "hours").age_unit) == (
        "cycles",
        "hours",
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_settings_load_as_windows_editors_save_them(tmp_path, encoding):
    assert (
        loaded(tmp_path, "title: Звіт про залишковий ресурс\nparts:\n", encoding).title
        == "Звіт про залишковий ресурс"
    )


@pytest.mark.parametrize(
    ("text", "code", "figures"),
    [
        ("gama: 0.9", "unknown_key", {"setting": "gama", "nearest": "gamma"}),
        (
            "parts: {pump: {asigned_life: 5}}",
            "unknown_key",
            {"setting": "parts.pump.asigned_life", "nearest": "assigned_life"},
        ),
        ("inputs: {operating: {fils: [a]}}", "unknown_key", {"nearest": "files"}),
        ("gamma: 90", "out_of_range", {"setting": "gamma", "bound": "lt", "limit": 1, "found": "90"}),
        ("gamma: 0.9\ngamma: 0.8", "repeated_key", {"row": 2, "setting": "gamma"}),
        ("parts: [a\n", "bad_yaml", {}),
        ("- 1", "wrong_type", {"expected": "model"}),
        ("rule: both", "not_a_choice", {"setting": "rule", "choices": ["from_level", "from_renewal"]}),
        ("wear_model: weiner", "not_a_choice", {"setting": "wear_model"}),
        ("strategies: {seed: 1}", "missing", {"setting": "strategies.inspection_cost"}),
        ("prior: {shape: [1, 2, 3]}", "too_many_items", {"setting": "prior.shape", "most": 2}),
        ("inputs: {operating: {columns: {age: []}}}", "too_few_items", {"least": 1}),
        (
            "parts: {a: {prior: {shape: [1, 99]}}}",
            "prior_shape_out_of_range",
            {"setting": "parts.a.prior.shape"},
        ),
        ("accept: [poor_fitt]", "unknown_finding", {"setting": "accept", "nearest": "poor_fit"}),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, text, code, figures):
    with refused_with(code, figures):
        loaded(tmp_path, text)


def test_every_problem_has_its_setting_and_a_line_of_its_own(tmp_path):
    with pytest.raises(FleetlifeError) as caught:
        loaded(tmp_path, "gama: 1\nconfidense: 1")
    problems = [all_figures(Message(**one)) for one in caught.value.figures["each"]]
    assert [(one["setting"], one["nearest"]) for one in problems] == [
        ("gama", "gamma"),
        ("confidense", "confidence"),
    ]
    assert [line.partition(":")[0] for line in str(caught.value).splitlines()] == ["params.yaml"] * 2
