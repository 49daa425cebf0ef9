"""Tables with declared columns: typed for mypy, checked when they are made, and enforced by pandera."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self, cast, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, Texts
from fleetlife._base.messages import Message, worded
from fleetlife._base.messages.columns import PACKED

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

_DTYPES: dict[Any, str] = {
    **dict.fromkeys((Floats, float, float | None), "float64"),
    **dict.fromkeys((Ints, int), "int64"),
    **dict.fromkeys((Bools, bool), "bool"),
    **dict.fromkeys((Texts, str, Message), "object"),
    Dates: "datetime64[ns]",
    int | None: "Int64",
    bool | None: "boolean",
}
_BLANKS = {"float64": np.nan, "int64": 0, "bool": False, "object": "", "datetime64[ns]": "NaT"}


class Column(NamedTuple):
    """A field `name: Annotated[type, "meaning", (allowed, words)]` of a Table or of a row."""

    dtype: str
    meaning: str = ""  # only a column with one is written to a file
    allowed: tuple[str, ...] = ()
    packed: bool = False  # it holds messages


@cache
def declared_columns(kind: type) -> dict[str, Column]:
    columns = {}
    for name, hint in get_type_hints(kind, include_extras=True).items():
        base, *described = get_args(hint) if get_origin(hint) is Annotated else [hint]
        column = Column(_DTYPES[base], *(one for one in described if one is not PACKED))
        columns[name] = column._replace(packed=PACKED in described)
    return columns


@cache
def _dtypes(kind: type) -> dict[str, np.dtype]:
    return {name: np.dtype(column.dtype) for name, column in declared_columns(kind).items()}


def written_columns(kind: type) -> dict[str, Column]:
    return {name: column for name, column in declared_columns(kind).items() if column.meaning}


@dataclass(frozen=True, eq=False)
class Table:
    """Each field of a subclass is a column. A missing text is "", a number NaN and a date NaT.

    It costs microseconds where a DataFrame costs milliseconds, and mypy knows its columns.
    """

    def __post_init__(self) -> None:
        columns, kind = vars(self), cast(type, type(self))
        columns.update({name: np.asarray(columns[name], dtype) for name, dtype in _dtypes(kind).items()})
        if len(shapes := {values.shape for values in columns.values()}) != 1 or len(*shapes) != 1:
            raise ValueError(f"The columns of {type(self).__name__} have the shapes {shapes}.")

    @classmethod
    def _declared(cls) -> dict[str, Column]:
        kind: type = cls
        return declared_columns(kind)

    @classmethod
    def blank(cls, rows: int = 0) -> Self:
        return cls(**{name: np.full(rows, _BLANKS[c.dtype], c.dtype) for name, c in cls._declared().items()})

    @classmethod
    def filled(cls, rows: int, **columns: Any) -> Self:
        """Return a table that is blank but for these columns. One value stands for all rows."""
        given = {name: np.asarray(cells, cls._declared()[name].dtype) for name, cells in columns.items()}
        blank = {name: np.asarray(_BLANKS[one.dtype], one.dtype) for name, one in cls._declared().items()}
        return cls(**{name: np.broadcast_to(cells, rows) for name, cells in (blank | given).items()})

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Self:
        return cls(**{name: frame[name].to_numpy() for name in cls._declared()})

    @classmethod
    def stacked(cls, tables: Sequence[Self]) -> Self:
        pieces = tables or [cls.blank()]
        return cls(
            **{name: np.concatenate([getattr(one, name) for one in pieces]) for name in cls._declared()}
        )

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __bool__(self) -> bool:
        """So that `table or other` asks whether there is a table, and not whether it has rows."""
        return True

    def __getitem__(self, rows: slice | np.ndarray) -> Self:
        return type(self)(**{name: values[rows] for name, values in vars(self).items()})

    def __iter__(self) -> Iterator[Any]:
        """Rows with the columns as attributes, and messages in words."""
        columns = {
            name: list(pd.DatetimeIndex(values)) if values.dtype.kind == "M" else values.tolist()
            for name, values in self._worded().items()
        }
        for cells in zip(*columns.values(), strict=True):
            yield SimpleNamespace(**dict(zip(columns, cells, strict=True)))

    def blanked(self, rows: Bools) -> Self:
        blank = vars(self.blank(1))
        return type(self)(
            **{name: np.where(rows, blank[name], values) for name, values in vars(self).items()}
        )

    def frame(self, copy: bool = True) -> pd.DataFrame:
        """Return the table with its messages in words."""
        return pd.DataFrame(self._worded(), copy=copy)

    def _worded(self) -> dict[str, np.ndarray]:
        packed = (name for name, column in self._declared().items() if column.packed)
        return vars(self) | {name: np.array(worded(getattr(self, name)), dtype=object) for name in packed}

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        """A stored table is read by the function that is given as the context: see `results_file`."""
        from pydantic_core import core_schema

        return core_schema.with_info_plain_validator_function(lambda stored, info: info.context(cls, stored))


def frame_of(kind: type, rows: Sequence[object]) -> pd.DataFrame:
    """Dataclasses of one row each, as a table."""

    def cell(value: object) -> object:
        return str(value) if isinstance(value, Message) else value

    return pd.DataFrame(
        {
            name: pd.Series([cell(getattr(row, name)) for row in rows], dtype=column.dtype)
            for name, column in declared_columns(kind).items()
        }
    )


def conforming(kind: type, table: pd.DataFrame) -> pd.DataFrame:
    """The columns to write, in their declared order. Breaking the schema is a fault in fleetlife."""
    table = pd.DataFrame({name: table[name] for name in written_columns(kind)}, copy=False)
    if table.empty:
        return table
    with _enforced():
        return _schema(kind).validate(table, inplace=True)


@cache
def _schema(kind: type) -> "DataFrameSchema":
    from pandera.pandas import Check, Column, DataFrameSchema

    columns = {
        name: Column(dtype, Check.isin(allowed) if allowed else None, nullable=dtype != "object")
        for name, (dtype, _, allowed, _) in written_columns(kind).items()
    }
    return DataFrameSchema(columns)


def failed_checks(schema: "DataFrameSchema", rows: pd.DataFrame) -> dict[int, Bools]:
    """By the number of each check of `schema`, the rows that fail it. A column of a wrong type raises."""
    from pandera.errors import SchemaErrorReason, SchemaErrors

    try:
        with _enforced():
            schema.validate(rows, lazy=True, inplace=True)
    except SchemaErrors as errors:
        if any(error.reason_code != SchemaErrorReason.DATAFRAME_CHECK for error in errors.schema_errors):
            raise
        return {error.check_index: ~error.check_output.to_numpy() for error in errors.schema_errors}
    return {}


@contextmanager
def _enforced() -> Iterator[None]:
    """pandera's environment variables can switch it off, or over to a backend that does not name the rows."""
    from pandera import config

    other_backend = getattr(config.CONFIG, "use_narwhals_backend", False)
    if other_backend:
        config.set_config(use_narwhals_backend=False)
    try:
        with config.config_context(True, config.ValidationDepth.SCHEMA_AND_DATA):
            yield
    finally:
        if other_backend:
            config.set_config(use_narwhals_backend=True)
