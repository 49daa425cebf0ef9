import numpy as np
import pandas as pd

from fleetlife._fit.life.lives import part_lives
from fleetlife._fleet.lives import lives
from fleetlife._settings.project import PartSettings
from tests.support import part_data


def test_dropping_snapshots_leaves_the_lives_as_they_are():
    rng = np.random.default_rng(0)
    log = {
        "unit": rng.integers(30, size=400),
        "age": rng.uniform(10, 100, 400),
        "event": rng.choice(["running", "failed", "renewed"], 400, p=[0.8, 0.1, 0.1]),
        "entry_age": rng.choice([0, 5.0], 400, p=[0.95, 0.05]),
    }
    operating = part_data(log).operating
    plain = lives(operating)
    pd.testing.assert_frame_equal(part_lives(operating, PartSettings())[list(plain)], plain)


def test_an_attribute_left_out_of_a_row_comes_from_the_units_other_rows():
    log = pd.DataFrame(
        [
            ("a", 1, "running", "lead", 20, "H1"),
            ("a", 2, "failed", "", np.nan, ""),
            ("a", 3, "running", "", 30, ""),
            ("b", 1, "failed", "", np.nan, ""),
            ("b", 2, "running", "line", 40, "H2"),
            ("c", 1, "running", "", np.nan, ""),
        ],
        columns=["unit", "age", "event", "cohort", "temp", "host"],
    )
    settings = PartSettings(covariates={"temp": "linear", "host": "category"})
    table = part_lives(part_data(log).operating, settings)
    assert table["cohort"].tolist() == ["lead", "lead", "line", "line", ""]
    assert table["temp"].fillna(0).tolist() == [20, 30, 40, 40, 0]
    assert table["host"].tolist() == ["H1", "H1", "H2", "H2", ""]
    assert table["repaired_at"].tolist() == [0, 2, 0, 1, 0]
