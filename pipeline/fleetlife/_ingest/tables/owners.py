"""Finds the part of readings whose file does not name it, from the operating log or the records."""

from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.messages import on_cells
from fleetlife._fleet.tables import DEFAULT_PART
from fleetlife._ingest.cells.columns import recoded, same_text
from fleetlife._ingest.store import Source, read_shares

UNKNOWN_UNIT = on_cells.unknown_unit().packed
UNKNOWN_PLACE = on_cells.unknown_place().packed
_JOIN = "\x01"  # between a host and a position
_LATIN = str.maketrans("авекмнорстхі", "abekmhopctxi")  # Cyrillic letters whose capitals look the same


def loosely(names: pd.Index) -> pd.Index:
    """Serial numbers without what spreadsheets and typists change: case, spaces, leading zeros, alphabet."""
    folded = [name.casefold() if name.isascii() else name.casefold().translate(_LATIN) for name in names]
    return pd.Index(folded, dtype=object).str.replace(r"\s+|^0+(?=.)", "", regex=True)


Answers = dict[str, str | None]  # the part of each name: "" where several have it, and None where none has


class Owners:
    """Keeps its answers, so that files need not be read again while those still hold."""

    def __init__(self, ingested: Path, logs: list[Source]) -> None:
        self._ingested = ingested
        self._logs = logs
        self._parts = sorted({part for log in logs for part in log.parts if part})
        self.answers: Answers = {}

    def still_gives(self, answers: Answers) -> bool:
        return not answers or self._parts_of(pd.Index(list(answers), dtype=object)) == answers

    def with_parts(self, readings: pd.DataFrame) -> pd.DataFrame:
        by_place = "host" in readings and not (readings["unit"] != "").any()
        if len(self._parts) <= 1:
            names = same_text("", len(readings))
        elif by_place:
            codes, places = pd.MultiIndex.from_frame(readings[["host", "position"]]).factorize()
            names = pd.Categorical.from_codes(codes, [_JOIN.join(place) for place in places])
        else:
            names = readings["unit"].array
        self.answers |= (found := self._parts_of(names.categories))
        if by_place:
            problems = {None: UNKNOWN_PLACE, "": on_cells.shared_place().packed}
        else:
            problems = {None: UNKNOWN_UNIT, "": on_cells.shared_serial().packed}
        causes = recoded(names, pa.array([problems.get(part, "") for part in found.values()], pa.string()))
        problem = readings["problem"].cat.add_categories(
            causes.categories.difference(readings["problem"].cat.categories)
        )
        return readings.assign(
            part=recoded(names, pa.array([part or "" for part in found.values()], pa.string())),
            problem=problem.where(problem != "", causes.set_categories(problem.cat.categories)),
        )

    def _parts_of(self, names: pd.Index) -> Answers:
        """Return the part of each serial number or place. A new host's positions are as on other hosts."""
        if len(self._parts) <= 1:
            return dict.fromkeys(names, next(iter(self._parts), DEFAULT_PART))
        exact, loose = self._owners
        parts = exact.reindex(names).to_numpy()
        if pd.isna(parts).any():
            positions = names.str.replace(f"^.*{_JOIN}", _JOIN, regex=True)
            for keys in (names, positions):
                parts = np.where(pd.isna(parts), loose.reindex(loosely(keys)).to_numpy(), parts)
        return {name: None if pd.isna(part) else part for name, part in zip(names, parts, strict=True)}

    @cached_property
    def _owners(self) -> tuple[pd.Series, pd.Series]:
        """The part of each name as it is spelt, and of each as `loosely` has it."""
        shares = [share for log in self._logs for share in log.parts.values()]
        rows = (
            read_shares(self._ingested, shares, ["unit", "part", "host", "position"])
            .drop_duplicates()
            .astype(object)
        )
        rows = rows[rows["part"] != ""].reindex(columns=["unit", "part", "host", "position"], fill_value="")
        placed = rows[rows["host"] != ""]
        keys = [
            rows["unit"][rows["unit"] != ""],
            placed["host"] + _JOIN + placed["position"],
            placed["host"] + _JOIN,
            _JOIN + placed["position"][placed["position"] != ""],
        ]
        names = pd.concat([key for key in keys if len(key)] or keys[:1])
        parts = rows["part"][names.index].to_numpy()
        return _sole(pd.Index(names), parts), _sole(loosely(pd.Index(names)), parts)


def _sole(names: pd.Index, parts: np.ndarray) -> pd.Series:
    pairs = pd.DataFrame({"name": names, "part": parts}).drop_duplicates()
    shared = pairs["name"].duplicated(keep=False)
    return pairs.assign(part=pairs["part"].mask(shared, "")).drop_duplicates().set_index("name")["part"]
