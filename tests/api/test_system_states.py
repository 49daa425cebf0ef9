import json

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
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
    ("block", "options", "message"),
    [
        ({"needed": 4}, {}, "4 channels are needed but only 3 fitted"),
        ({"needed": 0}, {}, "needed"),
        ({"channels": 2.5}, {}, "channels"),
        ({"failure_rate": -1}, {}, "failure_rate.*greater than or equal to 0"),
        ({"failure_rate": float("nan")}, {}, "failure_rate.*finite"),
        ({"failure_rate": None, "part": "pump"}, {}, "needs a `failure_rate`"),
        ({"chanels": 3}, {}, "Did you mean 'channels'"),
        ({}, {"miss": 1.2}, "miss.*less than or equal to 1"),
        ({}, {"flight_hours": 0}, "flight_hours"),
        ({}, {"flights": 0}, "flights"),
        ({}, {"flights": None}, "flights"),
        ({}, {"blocks": []}, "at least one block"),
    ],
)
def test_impossible_input_is_refused(block, options, message):
    with pytest.raises(fl.FleetlifeError, match=message):
        fl.system_states(**{"blocks": [TRIPLEX | block]} | options)
