"""Human slips, each made at a random place in a project's CSV files."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

Random = np.random.Generator
NAMES = (
    "part",
    "unit",
    "host",
    "Bus",
    "Component",
    "Position",
    "Serial off",
    "Serial on",
    "Station",
    "Slot",
    "Block",
)
METERS = ("age", "Odometer km", "Hours")
NUMBERS = (*METERS, "value", "Value")
DATES = ("date", "Date", "In service", "Installed")
HOSTS = ("host", "Bus", "Station")


class Slip(NamedTuple):
    kind: str
    what: str
    signs: list[str]  # a warning names the slip if it holds one of these


class Table:
    def __init__(self, root: Path, path: Path) -> None:
        self.path, self.label = path, path.relative_to(root).as_posix()
        self.rows = pd.read_csv(path, dtype=str, keep_default_na=False)

    def cell(self, columns: tuple[str, ...], rng: Random) -> tuple[int, str] | None:
        """A filled one."""
        filled = np.argwhere((self.rows != "").to_numpy() & self.rows.columns.isin(columns))
        if not len(filled):
            return None
        at, column = rng.choice(filled)
        return int(at), self.rows.columns[column]

    def signs(self, *places: int) -> list[str]:
        """The row, or its host or unit as it stands."""
        rows = self.rows.iloc[list(places)].filter(["unit", "Serial off", "Serial on", *HOSTS])
        names = [name for name in rows.to_numpy().ravel() if name]
        return [f"{self.label}, row {at + 2}" for at in places] + names


def _misspelt(name: str, rng: Random) -> str:
    at = int(rng.integers(max(len(name) - 1, 1)))
    head, pair, tail = name[:at], name[at : at + 2], name[at + 2 :]
    return (
        head + rng.choice([pair[::-1], pair[1:], pair[0] + pair, rng.choice(list("aeo01")) + pair[1:]]) + tail
    )


def _with_digit(number: str, rng: Random, change: Callable[[str, int], str]) -> str:
    whole, point, decimals = number.partition(".")
    return change(whole, int(rng.integers(len(whole)))) + point + decimals


IN_A_CELL: dict[str, tuple[tuple[str, ...], Callable[[str, Random], str]]] = {
    "a name in another case": (
        NAMES,
        lambda name, rng: name.lower() if name != name.lower() else name.upper(),
    ),
    "a name misspelt": (NAMES, _misspelt),
    "a name left blank": (NAMES, lambda name, rng: ""),
    "a digit added": (NUMBERS, lambda one, rng: _with_digit(one, rng, lambda n, at: n[: at + 1] + n[at:])),
    "a digit dropped": (NUMBERS, lambda one, rng: _with_digit(one, rng, lambda n, at: n[:at] + n[at + 1 :])),
    "digits swapped": (
        NUMBERS,
        lambda one, rng: _with_digit(one, rng, lambda n, at: n[:at] + n[at : at + 2][::-1] + n[at + 2 :]),
    ),
    "a wrong year": (DATES, lambda day, rng: f"{int(day[:4]) + rng.choice([-10, -1, -1, 1, 1])}{day[4:]}"),
}


def _in_a_cell(kind: str, table: Table, rng: Random) -> Slip | None:
    columns, change = IN_A_CELL[kind]
    if not (cell := table.cell(columns, rng)):
        return None
    was, signs = table.rows.at[cell], table.signs(cell[0])
    table.rows.at[cell] = now = change(was, rng)
    return (
        Slip(kind, f"{signs[0]}, {cell[1]}: '{was}' as '{now}'", signs + table.signs(cell[0]))
        if now != was
        else None
    )


def _zeros(kind: str, table: Table, rng: Random) -> Slip | None:
    if not (cell := table.cell(NUMBERS, rng)):
        return None
    series = table.rows.filter(["part", "unit", "parameter", "Slot", *HOSTS])
    own = np.flatnonzero((series == series.iloc[cell[0]]).all(axis=1))
    places = own[own >= cell[0]][: rng.integers(1, 4)].tolist()
    table.rows.loc[places, cell[1]] = "0"
    return Slip(kind, f"{table.signs(*places)[0]}, {cell[1]}: {len(places)} zeros", table.signs(*places))


def _twice(kind: str, table: Table, rng: Random) -> Slip | None:
    at = int(rng.integers(len(table.rows)))
    table.rows = table.rows.iloc[np.sort(np.r_[: len(table.rows), at])].reset_index(drop=True)
    return Slip(kind, table.signs(at)[0], table.signs(at, at + 1))


def _second_hand(kind: str, table: Table, rng: Random) -> Slip | None:
    if "Odometer km" not in table.rows:
        return None
    own = table.rows["Bus"] == (bus := rng.choice(table.rows["Bus"].unique()))
    raised = table.rows.loc[own, "Odometer km"].astype(int) + rng.integers(100_000, 600_000)
    table.rows.loc[own, "Odometer km"] = raised.astype(str)
    return Slip(kind, bus, [bus])


def _filtered(kind: str, table: Table, rng: Random) -> Slip | None:
    """The later export lacks some of the values of one column."""
    if not (
        cell := table.cell(
            ("Component", "Work type", "Bus", "Position", "Action", "Station", "part", "event"), rng
        )
    ):
        return None
    column = table.rows[cell[1]]
    left_out = rng.choice(column.unique(), rng.integers(1, max(column.nunique(), 2)), replace=False)
    later = table.path.with_stem(f"{table.path.stem}_later")
    table.rows[~column.isin(left_out)].to_csv(later, index=False)
    return Slip(
        kind, f"{later.name} without {cell[1]} {', '.join(left_out):.50}", [later.name, "later export"]
    )


def _restarted(kind: str, table: Table, rng: Random) -> Slip | None:
    if "Work order" not in table.rows:
        return None
    period = pd.to_datetime(table.rows["Date"]).dt.to_period(rng.choice(["Y", "Q"]))
    table.rows["Work order"] = period.groupby(period).cumcount() + 1
    for name, own in table.rows.groupby(period):
        own.to_csv(table.path.with_stem(f"orders_{name}"), index=False)
    table.rows = own
    return Slip(kind, "a file for each period", ["orders_"])


MAKERS = dict.fromkeys(IN_A_CELL, _in_a_cell) | {
    "zeros for readings not taken": _zeros,
    "a row entered twice": _twice,
    "a host bought second-hand": _second_hand,
    "a later export that is filtered": _filtered,
    "order numbers that restart": _restarted,
}


def make_slip(root: Path, rng: Random) -> Slip:
    """Each kind that the project admits is about as likely, and so is each of its tables."""
    tables = sorted(path for path in (root / "data").iterdir() if path.stem not in ("README", "limits"))
    while True:
        kind, chosen = rng.choice(list(MAKERS)), tables[rng.integers(len(tables))]
        files = sorted(chosen.rglob("*.csv")) or [chosen]
        table = Table(root, files[rng.integers(len(files))])
        # A later export is read only where the settings name the whole folder.
        if (chosen.is_dir() or MAKERS[kind] is not _filtered) and (slip := MAKERS[kind](kind, table, rng)):
            table.rows.to_csv(table.path, index=False)
            return slip
