import pytest

from fleetlife import FleetlifeError
from fleetlife._settings.load import load_settings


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
    ("text", "message"),
    [
        ("gama: 0.9", "Did you mean 'gamma'"),
        (
            "parts: {pump: {asigned_life: 5}}",
            "parts.pump: Unknown key 'asigned_life'. Did you mean 'assigned_life'",
        ),
        ("inputs: {operating: {fils: [a]}}", "Did you mean 'files'"),
        ("gamma: 90", r"gamma: .*less than 1 \(found 90\)"),
        ("gamma: 0.9\ngamma: 0.8", "line 2: 'gamma' is set twice"),
        ("parts: [a\n", "Correct the YAML"),
        ("- 1", "Expected keys with values"),
        ("gama: 1\nconfidense: 1", "(?s)gamma.*confidence"),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, text, message):
    with pytest.raises(FleetlifeError, match=message):
        loaded(tmp_path, text)
