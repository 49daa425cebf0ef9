"""The ingest stage's output: an index, and for each sheet a folder of Parquet files partitioned by part."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandas.api.types import union_categoricals
from pydantic import BaseModel

from fleetlife._core.files import fingerprint, safe_name
from fleetlife._core.project import Project, code_fingerprint
from fleetlife._core.tables import RUNNING
from fleetlife._core.validated import InputFile
from fleetlife._errors import FleetlifeError
from fleetlife._findings import Finding, on_input
from fleetlife.ingest._cells import Parsed, as_text
from fleetlife.ingest._layout import age_unit, spare_headers
from fleetlife.models._arrays import first_of_run, last_of_run

INDEX_FILE = "index.json"
PLAN_FILE = "plan.parquet"
BATCH_ROWS = 3_000_000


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
    if not path.exists() or f'"{made_with(project)}"' not in (text := path.read_text(encoding="utf-8")):
        raise FleetlifeError(
            "The ingested files are missing or out of date. Run `fleetlife ingest`, or `fleetlife run`."
        )
    return Index.model_validate_json(text)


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
    sound = (rows["problem"] == "").to_numpy()
    dates = [rows[name].to_numpy()[sound] for name in ("date", "installed") if name in rows]
    known = [np.nanmax(column) for column in dates if not np.isnat(column).all()]
    return pd.Timestamp(max(known)).date() if known else None


def write_parts(frames: Iterable[pd.DataFrame], ingested: Path, prefix: str) -> tuple[int, dict[str, Share]]:
    shares: dict[str, Share] = defaultdict(Share)
    hashes = defaultdict(lambda: (hashlib.sha256(), hashlib.sha256()))  # type: ignore[var-annotated]
    total = 0
    for batch in _batches(frames):
        total += len(batch)
        cells = pd.util.hash_pandas_object(batch.drop(columns=["row", "part"]), index=False).to_numpy()
        for part, at in batch.groupby("part", observed=True).indices.items():
            rows, share = batch.take(at), shares[part]
            share.files.append(f"{prefix}-{safe_name(part)}-{len(share.files)}.parquet")
            share.rows += len(rows)
            _write(rows, ingested / share.files[-1])
            content, places = hashes[part]
            content.update(cells[at].tobytes())
            places.update(rows["row"].to_numpy().tobytes())
            share.content = fingerprint(content.hexdigest(), list(batch.columns))
            share.places = places.hexdigest()[:24]
            share.newest = max(filter(None, (share.newest, newest_date(rows))), default=None)
            share.has_running |= "event" in rows and bool((rows["event"] == RUNNING).any())
            if "age_unit" in rows:
                share.age_units = list(
                    filter(None, dict.fromkeys([*share.age_units, *rows["age_unit"].unique()]))
                )
            if "parameter" in rows:
                share.parameters = sorted({*share.parameters, *rows["parameter"].unique()} - {""})
    return total, dict(sorted(shares.items()))


def _batches(frames: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    waiting: list[pd.DataFrame] = []
    for frame in frames:
        waiting.append(frame)
        if sum(map(len, waiting)) >= BATCH_ROWS:
            batch, waiting = stacked(waiting), []
            yield batch
    if waiting:
        yield stacked(waiting)


def _write(rows: pd.DataFrame, path: Path) -> None:
    columns = {}
    for name, column in rows.items():
        values = column.array
        if isinstance(values, pd.Categorical):
            codes, used = pd.factorize(values.codes)
            names = pa.array(values.categories.to_numpy()[used], pa.string())
            columns[name] = pa.DictionaryArray.from_arrays(codes.astype(np.int32), names)
        else:
            columns[name] = pa.array(column.to_numpy(), from_pandas=False)
    text = [name for name, column in columns.items() if pa.types.is_dictionary(column.type)]
    pq.write_table(pa.table(columns), path, use_dictionary=text, write_statistics=False, compression="lz4")


def read_shares(ingested: Path, shares: Iterable[Share], columns: list[str] | None = None) -> pd.DataFrame:
    """The rows of all the shares, in order."""
    tables = []
    for name in (name for share in shares for name in share.files):
        with pq.ParquetFile(ingested / name) as source:
            tables.append(source.read(columns, use_threads=False))
    # Converting is the costly step, and monthly exports nearly always have the same columns.
    alike = groupby(tables, key=lambda table: table.schema)
    return stacked([pa.concat_tables(list(run)).to_pandas(use_threads=False) for _, run in alike])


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
