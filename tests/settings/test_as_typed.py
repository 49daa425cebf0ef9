"""YAML's own readings of a scalar never reach a setting."""

from datetime import date

import pytest

from fleetlife._settings.load import load_settings
from tests.api.refusals import refused_with


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "params.yaml").write_bytes(text.encode(encoding))
        return load_settings(tmp_path / "params.yaml")

    return load


@pytest.mark.parametrize(
    ("typed", "hours"),
    [("4000:00", 4000), ("4000:30", 4000.5), ("06000", 6000), ("6e3", 6000), ("6_000", 6000)],
)
def test_a_life(load, typed, hours):
    assert load(f"assigned_life: {typed}").assigned_life == hours


@pytest.mark.parametrize("name", ["0123", "1.10", "NO", "2025-01-01", "12:30"])
def test_a_name(load, name):
    assert load(f"inputs: {{operating: {{part: {name}}}}}").inputs.operating.part == name


def test_a_count_with_an_exponent(load):
    assert load("backtest_units: 2.0e+3").backtest_units == 2000


def test_flags_counts_and_nothing(load):
    settings = load("serviced: no\nseason: 12\nhorizon_days: 0365\nhorizon: ~\nparts:")
    assert (settings.serviced, settings.season, settings.horizon_days, settings.horizon) == (
        False,
        12,
        365,
        None,
    )


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16", "utf-8-sig"])
def test_a_cyrillic_name(load, encoding):
    assert list(load("parts:\n  Д-36: {assigned_life: 6000}", encoding).parts) == ["Д-36"]


@pytest.mark.parametrize("typed", ["2025-12-31", "31.12.2025", "31/12/2025", "12/31/2025", "20251231"])
def test_a_date(load, typed):
    assert load(f"as_of: {typed}").as_of == date(2025, 12, 31)


@pytest.mark.parametrize(
    ("text", "code", "figures"),
    [
        ("as_of: 2025-02-30", "no_such_date", {"setting": "as_of", "found": "'2025-02-30'"}),
        ("as_of: 01/02/2025", "ambiguous_date", {"setting": "as_of"}),
        ("as_of: 2025", "not_a_date", {"setting": "as_of"}),
        ("parts:\n\tpump: {}", "tab", {"row": 2}),
        ("assigned_life: 6,000", "wrong_type", {"setting": "assigned_life", "expected": "float"}),
    ],
)
def test_a_message_is_about_the_very_thing(load, text, code, figures):
    with refused_with(code, figures):
        load(text)
