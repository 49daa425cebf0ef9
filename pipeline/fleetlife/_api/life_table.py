"""From a DataFrame of operating rows to the lives that are fitted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife._api.arguments import check_known_name, check_table, checked_ages
from fleetlife._base.arrays import Floats, Ints, first_of_run
from fleetlife._base.messages import Finding, on_arguments, on_checks
from fleetlife._fleet.tables import EVENTS, FAILED, OPERATING, RUNNING
from fleetlife._models.life.sample import LifeSample
from fleetlife._settings.fitting import FitSettings

_GROUP = "_group"
_NUMBERS = {"age": np.nan, "count": 1.0, "entry_age": 0.0, "last_good_age": np.nan}


@dataclass(frozen=True, eq=False)
class Lives:
    sample: LifeSample
    keys: pd.DataFrame  # the grouping columns, a row for each of the sample's groups
    findings: tuple[Finding, ...]
    histories: pd.DataFrame | None  # as from `part_lives`, unless the table is a plain one of a row per unit


def as_life_table(
    given: pd.DataFrame | ArrayLike,
    failed: ArrayLike | None,
    entry_ages: ArrayLike | None,
    counts: ArrayLike | None,
) -> pd.DataFrame:
    """Return a table as it is, and make one of plain arrays."""
    arrays = {"failed": failed, "entry_ages": entry_ages, "counts": counts}
    arrays = {name: values for name, values in arrays.items() if values is not None}
    if isinstance(given, pd.DataFrame | str | Mapping) or not np.ndim(given):
        check_table(given)
        if arrays:
            raise on_arguments.arrays_beside_table(name=next(iter(arrays)))
        return given
    ages = checked_ages(given)
    for name, values in ({"ages": ages} | arrays).items():
        if np.asarray(values).shape != (len(ages),):
            raise on_arguments.not_one_for_each(name=name, ages=len(ages))
    flags = pd.Series(np.asarray(arrays.get("failed", np.ones(len(ages)))))
    if not (is_flag := flags.isin([0, 1])).all():
        raise on_arguments.not_a_flag(value=flags[~is_flag].iat[0])
    own = {"entry_age": entry_ages, "count": counts}
    return pd.DataFrame(
        {"age": ages, "event": np.where(flags == 1, FAILED, RUNNING)}
        | {column: np.asarray(values) for column, values in own.items() if values is not None}
    )


def table_lives(table: pd.DataFrame, by: list[str], settings: FitSettings | None = None) -> Lives:
    """With `settings`, there are always `histories`."""
    check_table(table)
    if table.empty:
        raise on_arguments.nothing_to_fit()
    group, keys = _groups(table, by)
    findings: list[Finding] = []
    histories = None
    if group is not None and _numbered_within_groups(table, group):
        table = table.assign(unit=np.arange(len(table)))
        findings.append(on_checks.serials_repeat_across_groups())
    if settings or (rows := _plain_rows(table, by)) is None:
        histories, of_reading = _history_rows(table, group, settings)
        rows = histories
        findings += of_reading
        group = None if group is None else histories[_GROUP].to_numpy(dtype=np.intp)
    if "part" in table and "part" not in by and len(parts := table["part"].dropna().unique()) > 1:
        findings.append(on_checks.parts_pooled(parts=sorted(map(str, parts))))
    return Lives(LifeSample.from_table(rows, group, max(len(keys), 1)), keys, tuple(findings), histories)


def _groups(table: pd.DataFrame, by: list[str]) -> tuple[Ints | None, pd.DataFrame]:
    if not by:
        return None, pd.DataFrame()
    for name in by:
        check_known_name("column", name, table.columns)
    grouped = table[by].reset_index(drop=True).groupby(by, sort=True, dropna=False, observed=True)
    return grouped.ngroup().to_numpy(), grouped.size().index.to_frame(index=False)


def _numbered_within_groups(table: pd.DataFrame, group: Ints) -> bool:
    """Whether each group is a life table of its own, with serial numbers that other groups use too."""
    if not _has_histories(table):
        return False
    return not _has_histories(table.filter(["unit"]).assign(part=_parts_by_group(table, group)))


def _parts_by_group(table: pd.DataFrame, group: Ints) -> Ints:
    part = pd.factorize(table["part"], use_na_sentinel=False)[0] if "part" in table else 0
    return part * (group.max() + 1) + group


def _plain_rows(table: pd.DataFrame, by: list[str]) -> dict[str, Floats] | None:
    """Return the columns of a clean table of one row a unit, which needs no further checks, or else None."""
    columns = set(table.columns)
    # Another column could be a role under an everyday name, unless every role is there already.
    if not {"age", "event"} <= columns or not (
        columns <= {*OPERATING, "part", *by} or columns >= set(OPERATING)
    ):
        return None
    if any(table[name].dtype.kind not in "iuf" for name in _NUMBERS if name in table):
        return None
    rows = {name: table[name].to_numpy(dtype=float, na_value=np.nan) for name in _NUMBERS if name in table}
    age, count, entry, last_good = (rows.get(name, np.array(default)) for name, default in _NUMBERS.items())
    codes, events = pd.factorize(table["event"])
    if codes.min() < 0 or not events.isin(EVENTS).all():
        return None
    failed = np.asarray(events == FAILED)[codes]
    sound = (
        np.isfinite(age + count) & (entry >= 0) & (entry <= age) & (count >= 1) & (count == np.floor(count))
    )
    sound &= np.isnan(last_good) | (failed & (last_good >= 0) & (last_good <= age))
    if not sound.all() or _has_histories(table):
        return None
    return rows | {"failed": failed}


def _has_histories(table: pd.DataFrame) -> bool:
    if "unit" not in table or pd.Index(table["unit"]).is_unique:
        return False
    return "part" not in table or bool(table.duplicated(["part", "unit"]).any())


def _history_rows(
    table: pd.DataFrame, group: Ints | None, settings: FitSettings | None
) -> tuple[pd.DataFrame, list[Finding]]:
    # The readers are slow to import, and a plain table does not need them.
    from fleetlife._api.reading import canonical_operating
    from fleetlife._fit.life.lives import part_lives

    table = table.drop(columns="vanished", errors="ignore")
    checked = canonical_operating(table if group is None else table.assign(**{_GROUP: group}))
    # A serial number is unique only within its part.
    number = np.cumsum(first_of_run(checked.rows["part"].to_numpy(), checked.rows["unit"].to_numpy()))
    rows = part_lives(checked.rows.assign(unit=number), settings or FitSettings())
    # The caller knows the table's other columns.
    return rows, [finding for finding in checked.findings if finding.code != "columns_kept"]
