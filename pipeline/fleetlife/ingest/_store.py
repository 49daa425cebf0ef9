"""The ingest stage's output: an index, and for each sheet a folder of tables partitioned by part."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import reduce
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals
from pydantic import BaseModel

from fleetlife._core.cache import code_fingerprint, recall
from fleetlife._core.files import fingerprint, safe_name
from fleetlife._core.frames import as_frame, columns_of, read_table, write_columns
from fleetlife._core.project import Project
from fleetlife._core.tables import RUNNING
from fleetlife._core.validated import InputFile
from fleetlife._errors import FleetlifeError
from fleetlife._findings import Finding, on_input
from fleetlife.ingest._cells import Parsed, as_text
from fleetlife.ingest._layout import age_unit, spare_headers
from fleetlife.models._arrays import Dates, Ints, first_of_run, last_of_run

INDEX_FILE = "index.json"
PLAN_FILE = "plan.arrow"
MAX_PARTS = 25_000
BATCH_ROWS = 3_000_000
_NO_DATE = np.datetime64("NaT", "ns")


class Share(BaseModel):
    """One part's rows of one sheet."""

    files: list[str] = []  # within the stage's folder
    rows: int = 0
    content: str = ""  # a hash of the cells, wherever in the sheet they stand
    places: str = ""  # a hash of the row numbers
    newest: date | None = None
    has_running: bool = False
    parameters: list[str] = []
    age_units: list[str] = []  # in the order of the rows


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
        return on_input.bare_years(self.columns.get("installed", "")) in self.findings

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
    parts_from: str = ""  # a hash of the operating logs, where they gave the readings their parts
    sources: list[Source]


class Index(BaseModel):
    made_with: str
    files: list[IngestedFile]
    findings: list[Finding]
    plan_files: list[InputFile] = []


def made_with(project: Project) -> str:
    return fingerprint(
        code_fingerprint(), project.settings.inputs.model_dump(), project.settings.named_columns
    )


def read_index(project: Project) -> Index:
    path = project.ingested / INDEX_FILE
    if not path.exists() or (stored := recall(path))["made_with"] != made_with(project):
        raise FleetlifeError(
            "The ingested files are missing or out of date. Run `fleetlife ingest`, or `fleetlife run`."
        )
    return Index.model_validate(stored)


def describe(parsed: Parsed, table: str, rows: int, parts: dict[str, Share]) -> Source:
    """For a sheet that has been read to its end."""
    filtered = np.array(sorted(parsed.sheet.filtered), dtype=int)
    if not rows:
        parsed.sheet.note(on_input.all_rows_filtered(len(filtered)) if len(filtered) else on_input.no_rows())
    runs = filtered - np.arange(len(filtered))
    clock = next(filter(None, map(parsed.roles.get, ("age", "meter", "usage"))), None)
    return Source(
        label=parsed.sheet.label,
        table=table,
        columns=parsed.roles,
        filtered_names=parsed.sheet.filtered_names,
        spare=spare_headers(parsed.sheet, parsed.roles),
        age_unit=age_unit(clock) if clock else None,
        filtered=list(
            zip(filtered[first_of_run(runs)].tolist(), filtered[last_of_run(runs)].tolist(), strict=True)
        ),
        rows=rows,
        findings=list(parsed.sheet.findings),
        parts=parts,
    )


def newest_date(rows: pd.DataFrame) -> date | None:
    return _as_day(np.fmax.reduce(_sound_dates(rows), initial=_NO_DATE))


def _sound_dates(rows: pd.DataFrame) -> Dates:
    """For each row, the later of its dates, unless it has a problem."""
    dates = (rows[name].to_numpy() for name in ("date", "installed") if name in rows)
    return np.where(rows["problem"] == "", reduce(np.fmax, dates, _NO_DATE), _NO_DATE)


def _as_day(moment: np.datetime64) -> date | None:
    return None if np.isnat(moment) else pd.Timestamp(moment).date()


def write_parts(frames: Iterable[pd.DataFrame], ingested: Path, prefix: str) -> tuple[int, dict[str, Share]]:
    shares: dict[str, Share] = defaultdict(Share)
    hashes = defaultdict(lambda: (hashlib.sha256(), hashlib.sha256()))  # type: ignore[var-annotated]
    total = 0
    for batch in _batches(frames):
        total += len(batch)
        cells = pd.util.hash_pandas_object(batch.drop(columns=["row", "part"]), index=False).to_numpy()
        columns, dates = columns_of(batch), _sound_dates(batch)
        by_part = batch.groupby("part", observed=True).indices
        check_part_count(len(shares.keys() | by_part.keys()))
        for part, at in by_part.items():
            rows, share = {name: _taken(values, at) for name, values in columns.items()}, shares[part]
            share.files.append(f"{prefix}-{safe_name(part)}-{len(share.files)}.arrow")
            share.rows += len(at)
            write_columns(ingested / share.files[-1], rows)
            content, places = hashes[part]
            content.update(cells[at].tobytes())
            places.update(rows["row"].tobytes())
            share.content = fingerprint(content.hexdigest(), list(columns))
            share.places = places.hexdigest()[:24]
            share.newest = max(filter(None, (share.newest, _as_day(np.fmax.reduce(dates[at])))), default=None)
            share.has_running |= RUNNING in _words(rows, "event")
            share.age_units = list(dict.fromkeys([*share.age_units, *_words(rows, "age_unit")]))
            share.parameters = sorted({*share.parameters, *_words(rows, "parameter")})
    return total, dict(sorted(shares.items()))


def check_part_count(parts: int) -> None:
    if parts > MAX_PARTS:
        raise FleetlifeError(
            f"The input names more than {MAX_PARTS:,} parts, which is the limit. If serial numbers "
            "were read as parts, name the right column with `columns: {part: HEADER}`. Else split the fleet."
        )


def _taken(values: Any, rows: Ints) -> Any:
    """Text keeps only the words that these rows use, in their order."""
    if not isinstance(values, pd.Categorical):
        return values[rows]
    codes, used = pd.factorize(values.codes[rows])
    words = pa.array(values.categories.to_numpy()[used], pa.string())
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), words, safe=False)


def _words(rows: dict[str, Any], column: str) -> list[str]:
    return list(filter(None, rows[column].dictionary.to_pylist())) if column in rows else []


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
    tables = [read_table(ingested / name) for share in shares for name in share.files]
    tables = [table.select(columns) for table in tables] if columns else tables
    # Converting is the costly step, and monthly exports nearly always have the same columns.
    alike = groupby(tables, key=lambda table: table.schema)
    return stacked([as_frame(pa.concat_tables(list(run))) for _, run in alike])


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
