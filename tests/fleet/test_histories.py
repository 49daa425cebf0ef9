import numpy as np

from fleetlife._fleet.lives import lives, reading_life_start
from tests.support import part_data


def test_failures_and_renewals_cut_a_history_into_lives():
    events = ["running", "renewed", "failed", "renewed", "removed", "running"]
    part = part_data({"unit": "a", "age": [40, 100, 250, 250, 300, 320], "event": events})
    table = lives(part.operating)
    assert table[["start", "age", "failed"]].to_numpy().tolist() == [
        [0, 100, False],
        [100, 150, True],
        [250, 70, False],
    ]


def test_entry_and_last_good_ages_count_from_the_start_of_their_life():
    part = part_data(
        {
            "unit": "a",
            "age": [100, 300, 500],
            "event": ["renewed", "failed", "failed"],
            "entry_age": [150, 0, 0],
            "last_good_age": [np.nan, 260, 0],
        }
    )
    table = lives(part.operating)
    assert table[["age", "entry_age", "last_good_age"]].to_numpy().tolist() == [[200, 50, 160], [200, 0, 0]]


def test_a_reading_at_a_renewal_belongs_to_the_old_life_unless_it_is_dated_later():
    part = part_data(
        {"unit": ["a", "b"], "age": 100, "event": "renewed", "date": "2026-01-10"},
        {
            "unit": ["a", "a", "a", "b", "c"],
            "age": [50, 100, 120, 100, 500],
            "date": [None, "2026-01-10", None, "2026-01-11", None],
            "value": 1,
        },
    )
    assert reading_life_start(part.measurements, part.operating).tolist() == [0, 0, 100, 100, 0]
