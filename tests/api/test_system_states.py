import json

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from tests.api.refusals import refused_with
from tests.support import REFERENCE

SYSTEMS = json.loads((REFERENCE / "systems.json").read_text())
TRIPLEX = {"channels": 3, "needed": 1, "failure_rate": 0.001}


@pytest.mark.parametrize("name", SYSTEMS)
def test_reference_states(name):
    expected = pd.read_csv(REFERENCE / "system_states.csv", index_col=["system", "flight"]).loc[name]
    table = fl.system_states(**SYSTEMS[name])
    assert list(table) == ["flight", "operable", "limit", "failed", "repairs"]
    assert list(table["flight"]) == list(range(1, 201))
    np.testing.assert_allclose(table.set_index("flight").loc[expected.index], expected, rtol=1e-10, atol=0)


def test_blocks_may_be_a_table_or_hold_numpy_numbers():
    blocks = SYSTEMS["mixed"]["blocks"]
    table = pd.DataFrame(blocks).assign(maker="any", name=["a", None, "c", None])
    rows = [dict(row) for _, row in pd.DataFrame(blocks).iterrows()]
    pd.testing.assert_frame_equal(fl.system_states(table), fl.system_states(blocks))
    pd.testing.assert_frame_equal(fl.system_states(rows, flights=np.int64(200)), fl.system_states(blocks))


def test_the_time_unit_changes_nothing():
    scaled = fl.system_states([TRIPLEX | {"failure_rate": 1e-12}], flight_hours=2e9)
    pd.testing.assert_frame_equal(scaled, fl.system_states([TRIPLEX]), rtol=1e-10, atol=0)


@pytest.mark.parametrize(
    ("block", "options", "code", "figures"),
    [
        ({"needed": 4}, {}, "too_few_channels", {"needed": 4, "channels": 3}),
        ({"needed": 0}, {}, "out_of_range", {"setting": "blocks.0.needed"}),
        ({"channels": 2.5}, {}, "wrong_type", {"setting": "blocks.0.channels"}),
        (
            {"failure_rate": -1},
            {},
            "out_of_range",
            {"setting": "blocks.0.failure_rate", "bound": "ge", "limit": 0},
        ),
        (
            {"failure_rate": float("nan")},
            {},
            "wrong_type",
            {"setting": "blocks.0.failure_rate", "expected": "finite"},
        ),
        ({"failure_rate": None, "part": "pump"}, {}, "block_names_part", {}),
        ({"chanels": 3}, {}, "unknown_key", {"key": "chanels", "nearest": "channels"}),
        ({}, {"miss": 1.2}, "out_of_range", {"setting": "miss", "bound": "le", "limit": 1}),
        ({}, {"flight_hours": 0}, "out_of_range", {"setting": "flight_hours"}),
        ({}, {"flights": 0}, "out_of_range", {"setting": "flights"}),
        ({}, {"flights": None}, "flights_not_given", {}),
        ({}, {"blocks": []}, "no_blocks", {}),
    ],
)
def test_impossible_input_is_refused(block, options, code, figures):
    with refused_with(code, figures):
        fl.system_states(**{"blocks": [TRIPLEX | block]} | options)
