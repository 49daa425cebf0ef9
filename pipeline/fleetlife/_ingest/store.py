"""The ingest stage's output: an index, and for each sheet a folder of tables partitioned by part."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache, reduce
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals
from pydantic import BaseModel

from fleetlife._base.arrays import Dates, Ints, first_of_run, last_of_run
from fleetlife._base.files import safe_name
from fleetlife._base.frames import as_frame, columns_of, read_table, write_columns
from fleetlife._base.messages import Finding, on_files, on_input, on_sheets
from fleetlife._fleet.tables import FAILED, RUNNING
from fleetlife._fleet.validated import InputFile
from fleetlife._ingest.cells.columns import Parsed, as_text
from fleetlife._ingest.cells.vocabulary import AGE_UNITS
from fleetlife._ingest.layout.roles import age_unit, spare_headers
from fleetlife._ingest.sources.sheet import FILE_STRIDE
from fleetlife._settings.decisions import Decisions

INDEX_FILE = "index.json"
PLAN_FILE = "plan.arrow"
MAX_PARTS = 25_000  # a judgement: more are likely to be serial numbers, and each part costs files and time
BATCH_ROWS = 3_000_000  # written at a time; a limit on memory
RECENT = np.timedelta64(31, "D")  # a month, the usual time between exports
_NO_DATE = np.datetime64("NaT", "ns")


class Share(BaseModel):
    """One part's rows of one sheet."""

    spans: list[tuple[str, int, int]] = []  # a file within the stage's folder, and where in it the rows are
    rows: int = 0
    content: str = ""  # a hash of the cells, wherever in the sheet they stand
    places: str = ""  # a hash of the row numbers
    newest: date | None = None
    recent_rows: int = 0  # dated shortly before that, or on it
    has_running: bool = False
    has_failed: bool = False
    parameters: list[str] = []
    age_units: list[str] = []  # in the order of the rows

    @classmethod
    def joined(cls, shares: Sequence["Share"]) -> "Share":
        return cls(
            spans=[span for one in shares for span in one.spans],
            rows=sum(one.rows for one in shares),
            content="".join(one.content for one in shares),
            places="".join(one.places for one in shares),
            newest=max(filter(None, (one.newest for one in shares)), default=None),
            recent_rows=sum(one.recent_rows for one in shares),
            has_running=any(one.has_running for one in shares),
            has_failed=any(one.has_failed for one in shares),
            parameters=sorted({name for one in shares for name in one.parameters}),
            age_units=list(dict.fromkeys(unit for one in shares for unit in one.age_units)),
        )


class Source(BaseModel):
    """One sheet of one input file."""

    label: str
    table: str
    columns: dict[str, str]
    spare: list[str]  # the headers with no role
    age_unit: str | None
    rows: int
    section: int = 0  # the place of its settings in the list under `inputs`
    filtered: list[tuple[int, int]] = []  # the first and last of each run of rows that `where` left out
    filtered_names: list[str] = []  # in a register, their units or hosts
    findings: list[Finding]
    parts: dict[str, Share]

    @property
    def in_years(self) -> bool:
        """Whether its dates of installation are years alone."""
        return on_sheets.bare_years(header=self.columns.get("installed", "")) in self.findings

    @property
    def ages_are_durations(self) -> bool:
        return on_input.duration_as_hours(header=self.columns.get("age", "")) in self.findings

    @property
    def filtered_rows(self) -> np.ndarray:
        return np.concatenate(
            [np.zeros(0, int), *(np.arange(first, last + 1) for first, last in self.filtered)]
        )

    @property
    def newest(self) -> date | None:
        return max((share.newest for share in self.parts.values() if share.newest), default=None)


class IngestedFile(BaseModel):
    file: str
    table: str
    sha256: str
    folder: str
    key: str  # of all that its rows depend on, but for the parts that other tables gave them
    sources: list[Source]


class Index(BaseModel):
    made_with: str
    files: list[IngestedFile]
    findings: list[Finding]
    plan_files: list[InputFile] = []
    decisions: Decisions = Decisions()


def describe(
    parsed: Parsed, table: str, rows: int, parts: dict[str, Share], filtered: Ints | None = None
) -> Source:
    """Describe a sheet that has been read to its end. `filtered` are one file's rows, if it holds several."""
    filtered = np.array(sorted(parsed.sheet.filtered), dtype=int) if filtered is None else filtered
    empty = on_sheets.all_rows_filtered(rows=len(filtered)) if len(filtered) else on_sheets.no_rows()
    runs = filtered - np.arange(len(filtered))
    clock = next(filter(None, map(parsed.roles.get, ("age", "meter", "usage"))), None)
    return Source(
        label=parsed.sheet.label,
        table=table,
        columns=parsed.roles,
        filtered_names=parsed.sheet.filtered_names,
        spare=spare_headers(parsed.sheet, parsed.roles),
        age_unit=age_unit(clock) or AGE_UNITS.get(parsed.sheet.units.get(clock, "")) if clock else None,
        filtered=list(
            zip(filtered[first_of_run(runs)].tolist(), filtered[last_of_run(runs)].tolist(), strict=True)
        ),
        rows=rows,
        findings=[*parsed.sheet.findings, *([] if rows else [empty])],
        parts=parts,
    )


def newest_date(rows: pd.DataFrame) -> date | None:
    return _as_day(np.fmax.reduce(sound_dates(rows), initial=_NO_DATE))


def sound_dates(rows: pd.DataFrame) -> Dates:
    """For each row, the later of its dates, unless it has a problem."""
    dates = (rows[name].to_numpy() for name in ("date", "installed") if name in rows)
    return np.where(rows["problem"] == "", reduce(np.fmax, dates, _NO_DATE), _NO_DATE)


def _as_day(moment: np.datetime64) -> date | None:
    return None if np.isnat(moment) else pd.Timestamp(moment).date()


def write_parts(frames: Iterable[pd.DataFrame], ingested: Path, prefix: str) -> dict[int, dict[str, Share]]:
    """Write the rows, and return the parts' shares by each file's place in its stack: 0 for a lone sheet."""
    shares: dict[int, dict[str, Share]] = defaultdict(dict)
    parts: set[str] = set()
    for number, batch in enumerate(_batches(frames)):
        member, row = np.divmod(batch["row"].to_numpy(), FILE_STRIDE)
        cells = pd.util.hash_pandas_object(batch.drop(columns=["row", "part"]), index=False).to_numpy()
        columns = columns_of(batch) | {"row": row}
        dates = sound_dates(batch)
        by_part = batch.groupby("part", observed=True).indices
        check_part_count(len(parts := parts | by_part.keys()))
        for part, rows in by_part.items():
            rows = rows[np.argsort(member[rows], kind="stable")]
            file = f"{prefix}-{safe_name(part)}-{number}.arrow"
            write_columns(ingested / file, {name: _taken(values, rows) for name, values in columns.items()})
            for begin, end in pairwise([*np.flatnonzero(first_of_run(member[rows])).tolist(), len(rows)]):
                at = rows[begin:end]
                share = shares[int(member[at[0]])].setdefault(part, Share())
                share.spans.append((file, begin, end))
                share.rows += len(at)
                share.content = _hashed(f"{share.content}{list(columns)}", cells[at])
                share.places = _hashed(share.places, row[at])
                share.newest = max(
                    filter(None, (share.newest, _as_day(np.fmax.reduce(dates[at])))), default=None
                )
                if share.newest:
                    share.recent_rows += int(
                        first_of_run(row[at][dates[at] >= np.datetime64(share.newest) - RECENT]).sum()
                    )
                share.has_running |= RUNNING in _words(columns, "event", at)
                share.has_failed |= FAILED in _words(columns, "event", at)
                share.age_units = list(dict.fromkeys([*share.age_units, *_words(columns, "age_unit", at)]))
                share.parameters = sorted({*share.parameters, *_words(columns, "parameter", at)})
    return {member: dict(sorted(own.items())) for member, own in shares.items()}


def _hashed(so_far: str, values: np.ndarray) -> str:
    return hashlib.sha256(so_far.encode() + values.tobytes()).hexdigest()[:24]


def check_part_count(parts: int) -> None:
    if parts > MAX_PARTS:
        raise on_files.too_many_parts(limit=MAX_PARTS)


def _taken(values: Any, rows: Ints) -> Any:
    """Text keeps only the words that these rows use, in their order."""
    if not isinstance(values, pd.Categorical):
        return values[rows]
    codes, used = pd.factorize(values.codes[rows])
    words = pa.array(values.categories.to_numpy()[used], pa.string())
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), words, safe=False)


def _words(columns: dict[str, Any], name: str, rows: Ints) -> list[str]:
    if name not in columns:
        return []
    return list(filter(None, columns[name].categories.to_numpy()[pd.unique(columns[name].codes[rows])]))


def _batches(frames: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    waiting: list[pd.DataFrame] = []
    for frame in frames:
        waiting.append(frame)
        if sum(map(len, waiting)) >= BATCH_ROWS:
            batch, waiting = stacked(waiting), []
            yield batch
    if waiting:
        yield stacked(waiting)


def read_shares(ingested: Path, shares: Iterable[Share], columns: list[str] | None = None) -> pd.DataFrame:
    """The rows of all the shares, in order."""

    @cache
    def table_in(file: str) -> pa.Table:
        table = read_table(ingested / file)
        return table.select([name for name in columns if name in table.column_names]) if columns else table

    spans = [span for share in shares for span in share.spans]
    tables = [table_in(file).slice(begin, end - begin) for file, begin, end in spans]
    # Converting is the costly step, and monthly exports nearly always have the same columns.
    alike = groupby(tables, key=lambda table: table.schema)
    rows = stacked([as_frame(pa.concat_tables(list(run))) for _, run in alike])
    if len(rows) < sum(len(table_in(file)) for file in {file for file, _, _ in spans}):
        # The words of files that were stacked with these, and have since changed or gone.
        for name in rows.select_dtypes("category"):
            rows[name] = rows[name].cat.remove_unused_categories()
    return rows


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The frames one under another. A column that is text in any of them is text in all."""
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    columns = {}
    for name in dict.fromkeys(name for frame in frames for name in frame):
        pieces = [
            frame[name] if name in frame else pd.Series(np.full(len(frame), np.nan)) for frame in frames
        ]
        if any(piece.dtype == "category" for piece in pieces):
            columns[name] = union_categoricals([_as_category(piece) for piece in pieces])
        else:
            columns[name] = np.concatenate([piece.to_numpy() for piece in pieces])
    return pd.DataFrame(columns, copy=False)


def _as_category(column: pd.Series) -> pd.Categorical:
    return column.array if column.dtype == "category" else as_text(pa.array(column.to_numpy()))
