"""What the readings say of each failure: the wear at which it came, and whether wear was its cause."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, paired
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import as_arrays, by_parameter
from fleetlife._fleet.tables import FAILED, RUNNING
from fleetlife._models.wear.failure_level import Learnt, learn_level
from fleetlife._models.wear.paths import Paths
from fleetlife._settings.fitting import FitSettings

Levels = Sequence[tuple[str, pd.DataFrame, Learnt]]  # as from `failure_levels`

_READINGS_FOR_RATE = 3  # a judgement: the latest rate is taken over so many gaps
_DENSE = 150  # a judgement: with so many readings, noise passes the limit before the true value does
# Standard errors: of any reading, in shares of the way, and of the wear since the last, as a share of it.
_READING_DOUBT, _UNREAD_DOUBT = 0.02, 0.3
_FARTHEST_UNREAD = 0.5  # a judgement: wear is not carried further than this past the last reading
_MOSTLY, _FEWEST_WORN_OUT = 0.8, 3  # judgements of when failures without readings count as wear too


def life_ends(rows: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    """For each path of one parameter: its `unit`, `start`, and the `age`, `event` and `mode` that ended it.

    `wear` is carried to that age at the path's latest rate, and `error` is its standard error. A path that
    goes on, or was adjusted, ends at its last reading, as `running`. `tripped` marks a densely read path
    that ends on a reading past the limit: noise takes such a unit out of service before its true value
    gets there.
    """
    whole = as_arrays(rows)
    tripped = (rows["wear"].to_numpy()[whole.last] >= 1) & (whole.total(whole.averaged) >= _DENSE)
    rows = rows[~rows["wild"].to_numpy()]
    paths, age = as_arrays(rows), rows["age"].to_numpy()
    last = paths.last
    wear, rate = _latest_line(replace(paths, value=rows["wear"].to_numpy()))
    unit, start = rows["unit"].array, rows["life_start"].to_numpy()[last]
    events = log[log["event"].to_numpy() != RUNNING]
    code = unit.categories.get_indexer(events["unit"])
    order = np.argsort(paired(code, events["age"].to_numpy()), kind="stable")
    # A last, blank event stands for "none" where the search runs off the end.
    code = np.append(code[order], -1)
    ended = np.append(events["age"].to_numpy()[order], 0.0)
    event, mode = (np.append(events[name].to_numpy()[order], "") for name in ("event", "mode"))
    last_read = np.maximum(age[last], np.nextafter(start, np.inf))
    at = np.searchsorted(paired(code, ended)[:-1], paired(unit.codes[last], last_read))
    over = (code[at] == unit.codes[last]) & ~rows["adjusted"].to_numpy()[last]
    end = np.where(over, ended[at], age[last])
    unread = np.where(end > age[last], rate * (end - age[last]), 0.0)
    return pd.DataFrame(
        {
            "unit": np.asarray(unit[last], dtype=object),
            "start": start,
            "age": end,
            "event": np.where(over, event[at], RUNNING),
            "mode": np.where(over, mode[at], ""),
            "wear": np.where(unread < _FARTHEST_UNREAD, wear + unread, np.nan),
            "error": np.hypot(_READING_DOUBT, _UNREAD_DOUBT * unread),
            "tripped": tripped,
        }
    )


def _latest_line(wear: Paths) -> tuple[Floats, Floats]:
    """Each path's wear and rate at its end. A mean of many readings counts before the last one alone."""
    latest = wear.last - ((wear.sizes > 1) & (wear.averaged[wear.last - 1] > wear.averaged[wear.last]))
    before = np.maximum(latest - _READINGS_FOR_RATE, wear.first)
    age, level = wear.age[latest], wear.value[latest]
    apart = age > wear.age[before]
    took = age - wear.age[before] * apart
    rate = np.maximum(level - wear.value[before] * apart, 0) / np.where(took > 0, took, np.nan)
    return level + np.nan_to_num(rate) * (wear.age[wear.last] - age), rate


def wear_modes(part: PartData, settings: FitSettings) -> tuple[str, ...]:
    """The logged failure modes that readings predict."""
    measured = set(part.measurements["parameter"].cat.categories) & set(part.limits["parameter"])
    logged = set(part.operating["mode"].to_numpy()[part.operating["event"].to_numpy() == FAILED]) - {""}
    if not (measured and logged):
        return ()
    names = {name.casefold() for name in (*measured, *settings.wear_modes)}
    return tuple(sorted({mode for mode in logged if mode.casefold() in names})) or settings.wear_modes


def failure_levels(part: PartData, settings: FitSettings) -> Iterator[tuple[str, pd.DataFrame, Learnt]]:
    """By parameter: the failures that it may have caused, and what they teach."""
    has_failures = (part.operating["event"].to_numpy() == FAILED).any()
    for name, rows in by_parameter(part.paths).items():
        if not (has_failures or np.bincount(rows["path"], rows["averaged"]).max() >= _DENSE):
            continue
        ends = life_ends(rows, part.operating).dropna(subset="wear")
        own_modes = {"", name.casefold(), *(mode.casefold() for mode in settings.wear_modes)}
        failed = (ends["event"] == FAILED) & ends["mode"].astype(str).str.casefold().isin(own_modes)
        failed |= ends["tripped"]
        learnt = learn_level(ends["wear"].to_numpy(), ends["error"].to_numpy(), failed.to_numpy())
        yield name, ends[failed], learnt


def worn_out(lives: pd.DataFrame, levels: Levels) -> Bools:
    """The lives that ended, with no mode logged, in a failure that their own readings show to be wear.

    One without readings counts too if nearly all the others were wear, and it lasted as long as they did.
    """
    unexplained = (lives["failed"] & (lives["mode"] == "")).to_numpy()
    if not (levels and unexplained.any()):
        return np.zeros(len(lives), dtype=bool)
    read = pd.concat([ends[["unit", "start"]].assign(chance=learnt.by_wear) for _, ends, learnt in levels])
    keys = [table["start"].astype(np.float32).to_numpy() for table in (read, lives)]
    chance = read["chance"].groupby([read["unit"].to_numpy(), keys[0]]).max()
    chance = chance.reindex(pd.MultiIndex.from_arrays([lives["unit"], keys[1]])).to_numpy()
    worn, unread = unexplained & (chance > 0.5), unexplained & np.isnan(chance)
    if worn.sum() >= max(_FEWEST_WORN_OUT, _MOSTLY * np.sum(unexplained & ~unread), unread.sum()):
        worn |= unread & (lives["age"] >= lives["age"][worn].min()).to_numpy()
    return worn
