"""Where the input files are and how to read them."""

import codecs
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, TypeAlias, TypeVar

from pydantic import BeforeValidator, ConfigDict, Discriminator, Field, Tag, field_validator

from fleetlife._base.messages import on_names, on_settings
from fleetlife._settings.base import Day, Names, Section
from fleetlife._settings.costs import COST_KEYS
from fleetlife._settings.queries import Query

_ONE_AS_LIST = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
Headers = Annotated[tuple[str | None, ...], _ONE_AS_LIST, Field(min_length=1)]
Cell = Annotated[str | None, BeforeValidator(lambda v: str(v).lower() if isinstance(v, bool | date) else v)]
Wanted = Annotated[tuple[Cell, ...], _ONE_AS_LIST]
WorkEvent = Literal[
    "failed", "renewed", "replaced", "removed", "fitted", "installed", "repaired", "retired",
    "no_fault_found", "running", "adjusted"
]  # fmt: skip
LOGS = ("operating", "measurements", "limits")
RECORDS = ("assets", "work_orders", "meters")
# The roles of life tables whose rows are not units.
COUNT_ROLES = ("failures", "suspensions", "at_risk", "inspected")
TABLE_ROLES = (*COUNT_ROLES, "suspension_age", "shipped")
# The roles of a status list that say when a count began, or when a unit in store was last found sound.
START_DATES = ("manufactured", "overhauled", "stored", "checked")
START_ROLES = ("age_since_overhaul", "age_since_fitting", *START_DATES)
# These name the alternatives of a setting, and are left out of the place that an error gives.
ONE, SEVERAL = FORMS = ("(one)", "(several)")


_CODES_AS_TEXT = BeforeValidator(
    lambda events: {str(code): one for code, one in events.items()} if isinstance(events, Mapping) else events
)


class Excluded(Section):
    model_config = ConfigDict(serialize_by_alias=True)

    others: Wanted = Field(alias="not")


Condition = Annotated[
    Annotated[Excluded, Tag(ONE)] | Annotated[Wanted, Tag(SEVERAL)],
    Discriminator(lambda value: ONE if isinstance(value, Mapping | Excluded) else SEVERAL),
]


class TableInput(Section):
    roles: ClassVar[tuple[str, ...]]
    # A header alone never gives these roles: the settings, the path or the cells must show them.
    roles_by_evidence: ClassVar[tuple[str, ...]] = ("time",)

    files: Names = ()
    """Files, folders or patterns, such as `logs/{host}/*.csv`. If no section has any: `data/operating*`."""
    sql: Query | None = None
    """A query to read, in place of `files` or beside them."""
    columns: dict[str, Headers] = Field(default_factory=dict)
    """The header for each role, or a list if exports differ. `null` leaves a role without a column."""
    header: Names = ()
    """Column names for files that have no header row. Further columns become `column_3` and so on."""
    sheets: Names = ()
    """The sheets to read. Default: every visible sheet that holds this kind of table."""
    encoding: str | None = None
    """The encoding of text files, such as `cp1251`. Default: detected."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, which settles numbers such as 1,234. Default: decided from the column."""
    date_order: Literal["day_first", "month_first"] | None = None
    """Settles dates such as 01/02/2025. Default: decided from the column."""
    part: str | None = None
    """The part of files with no part column. `{file}` and `{sheet}` stand for the file's and sheet's name."""
    where: dict[str, Condition] = Field(default_factory=dict)
    """Reads only rows with these values, such as `{Base: [A, B]}`. `{Base: {not: C}}` leaves rows out."""

    @property
    def named_headers(self) -> list[str]:
        return [header for headers in self.columns.values() for header in headers if header]

    def leaves_out(self, role: str) -> bool:
        return self.columns.get(role) == (None,)

    def may_lack(self, role: str) -> bool:
        return None in self.columns.get(role, ())

    @field_validator("columns")
    @classmethod
    def _known_roles(cls, columns: dict[str, Headers]) -> dict[str, Headers]:
        if unknown := [role for role in columns if role not in cls.roles]:
            raise ValueError(
                on_settings.unknown_role(role=unknown[0], cure=on_names.suggestion(unknown[0], cls.roles))
            )
        return columns

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(on_settings.unknown_encoding()) from None
        return name and codecs.lookup(name).name


class CounterColumns(Section):
    new: Names = ()
    """The header of the count since new, or a list if exports differ."""
    overhaul: Names = ()
    """That of the count since overhaul."""
    fitting: Names = ()
    """That of the count since fitting."""


_SINCE_NEW = BeforeValidator(lambda given: {"new": given} if isinstance(given, str | list) else given)


class OperatingInput(TableInput):
    roles = (
        "part", "unit", "age", "event", "date", "count", "entry_age", "last_good_age", "lower", "upper",
        "installed", "removal_date", "host", "mode", "cohort", "age_unit", *TABLE_ROLES, "time", "parameter",
        *START_ROLES,
    )  # fmt: skip
    roles_by_evidence = ("time", "parameter", *START_ROLES)

    events: Annotated[
        dict[str, Literal["running", "failed", "removed", "renewed", "adjusted", "left", "interval"]],
        _CODES_AS_TEXT,
    ] = Field(default_factory=dict)
    """What status words or codes mean, such as `{1: running, 2: failed}`. `""` is a missing status."""
    ages: Literal["total", "between_failures"] | None = None
    """`between_failures` where each row holds the time since the unit's previous row. Default: total."""
    inspected_units: int | None = Field(default=None, gt=0, le=10**9)
    """For a table of new failures found at each inspection: how many units there were at the start."""
    inspection_interval: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """Where failures are logged at the check that finds them: each then lies within this age before it."""
    exports: Literal["separate", "cumulative"] | None = None
    """For files without serial numbers: `separate` adds them up, `cumulative` keeps only the latest."""
    counters: dict[str, Annotated[CounterColumns, _SINCE_NEW]] = Field(default_factory=dict)
    """The headers of further counters: `{landings: {new: CSN, overhaul: CSO}}`. Default: the usual ones."""
    limit_columns: Names = ()
    """Columns that hold each unit's own limits. Default: any that `life_limits` names."""
    usual_limits: bool = True
    """`false` ignores the limits under the usual headers, such as Life limit and TBO."""


class MeasurementsInput(TableInput):
    roles_by_evidence = ("host", "position", "time", "meter", "quality", "since_service", "serviced")
    roles = (
        "part",
        "unit",
        "age",
        "date",
        "parameter",
        "value",
        "age_unit",
        "value_unit",
        *roles_by_evidence,
    )

    parameter: str | None = None
    """The parameter of files with no such column. It may be `{file}` or `{sheet}`, as `part` may."""
    covariate_columns: Names = ()
    """Columns of numbers beside the readings that give a unit's conditions. Default: any `covariates`."""
    value_columns: Names = ()
    """The columns of a wide file that hold readings. Default: every column of numbers without a role."""
    parameters: dict[str, str] = Field(default_factory=dict)
    """New names for parameters, to join those that exports name differently: `{Leak: Leakage}`."""
    columns_are: Literal["parameters", "units"] = "parameters"
    """What the headers of a wide file's value columns name."""
    condition_columns: Names = ()
    """Columns beside the readings that give the conditions at each. Default: any `conditions`."""
    missing_values: Names = ()
    """What the equipment writes for no reading, such as `[-999, ERR]`."""
    good_quality: Wanted = ()
    """What the `quality` column holds in good rows, such as `[0, PASS]`. Other rows are set aside."""
    warm_up_minutes: float = Field(default=0, ge=0)
    """Readings within so many minutes of switching on are set aside."""


class LimitRow(Section):
    part: str | None = None
    """Default: every part that has the parameter."""
    parameter: str | None = None
    """Default: the part's only parameter."""
    nominal: float | None = None
    """The value when new. Default: each unit's own starting level."""
    limit: float | None = None
    """The value at which a unit has failed."""
    lower_limit: float | None = None
    """With `upper_limit`, for a parameter that may drift either way."""
    upper_limit: float | None = None
    """With `lower_limit`, for a parameter that may drift either way."""
    maintain_at: float | None = None
    """The value at which maintenance is due, in the parameter's own units."""
    valid_min: float | None = None
    """The least that a working gauge can read. Lower readings are set aside."""
    valid_max: float | None = None
    """The most that it can read."""
    service: Literal["replace", "adjust"] | None = None
    """`adjust` where maintenance sets it back and takes no spare. Default: as the log shows."""


class LimitsInput(TableInput):
    roles = (*LimitRow.model_fields, "value_unit")
    roles_by_evidence = ("service",)

    rows: tuple[LimitRow, ...] = ()
    """Limits written here, such as `[{limit: 10}]`. They replace those that a file gives."""


class RecordInput(TableInput):
    """A table that a maintenance department keeps, with dates and no ages."""


class AssetsInput(RecordInput):
    roles = ("part", "unit", "host", "position", "installed", "retired", "cohort", "manufactured")
    roles_by_evidence = ("cohort", "manufactured")


class WorkOrdersInput(RecordInput):
    roles = (
        "part", "unit", "host", "position", "date", "event", "mode", "order", "meter", "fitted_unit", "time",
        "parameter", "cost",
    )  # fmt: skip
    roles_by_evidence = ("time", "cost")

    event: WorkEvent | None = None
    """What every row is, for a file with no column that says."""
    events: Annotated[dict[str, WorkEvent], _CODES_AS_TEXT] = Field(default_factory=dict)
    """What words or codes for work mean, such as `{Z1: failed, Z2: renewed}`. `running` changes nothing."""
    records_from: Day | None = None
    """Nothing earlier was recorded in full. Older units count from their age on this date."""

    @field_validator("records_from", mode="before")
    @classmethod
    def _year_as_its_first_day(cls, given: Any) -> Any:
        return f"{given}-01-01" if str(given).isdigit() and len(str(given)) == 4 else given

    @field_validator("records_from")
    @classmethod
    def _possible_date(cls, given: date | None) -> date | None:
        if given and not 1800 <= given.year <= 2199:
            raise ValueError(on_settings.year_out_of_range(first=1800, last=2199))
        return given


class MetersInput(RecordInput):
    roles = ("host", "unit", "date", "meter", "usage", "time")

    counters: dict[str, Names] = Field(default_factory=dict)
    """The headers of a host's further meters, such as `{landings: Ldg}`. Default: the usual ones."""


class LifeLimitsInput(TableInput):
    roles = (
        "part", "unit", "counter", "since", "limit", "lead_limit", "extension", "task", "tolerance", "mtbf",
        "gamma_life",
    )  # fmt: skip


class CostsInput(TableInput):
    roles = ("part", *COST_KEYS, "repair_days", "scrap_share", "resupply_days", "stock")


class PlanInput(TableInput):
    roles = ("host", "from", "to", "usage_per_day", "part", "counter")


Source = TypeVar("Source", bound=TableInput)
Sources: TypeAlias = Annotated[
    Annotated[Source, Tag(ONE)] | Annotated[tuple[Source, ...], Tag(SEVERAL)],
    Discriminator(lambda value: SEVERAL if isinstance(value, list | tuple) else ONE),
]


def as_list(sources: Source | tuple[Source, ...]) -> tuple[Source, ...]:
    return sources if isinstance(sources, tuple) else (sources,)


class InputsSettings(Section):
    operating: Sources[OperatingInput] = Field(default_factory=OperatingInput)
    """The operating log: ages, failures, removals and renewals."""
    measurements: Sources[MeasurementsInput] = Field(default_factory=MeasurementsInput)
    """Readings of parameters that wear."""
    limits: Sources[LimitsInput] = Field(default_factory=LimitsInput)
    """The values at which those parameters fail."""
    life_limits: Sources[LifeLimitsInput] = Field(default_factory=LifeLimitsInput)
    """A table of life limits, with a row for each and the keys of `life_limits` as its columns."""
    assets: Sources[AssetsInput] = Field(default_factory=AssetsInput)
    """The register: a row for each unit, or for each host."""
    work_orders: Sources[WorkOrdersInput] = Field(default_factory=WorkOrdersInput)
    """Dated failures, replacements, removals and fittings, with no ages."""
    meters: Sources[MetersInput] = Field(default_factory=MetersInput)
    """Each host's own hours, cycles or distance."""
    costs: Sources[CostsInput] = Field(default_factory=CostsInput)
    """A table with a row for each part, and the settings of cost and stock as its columns."""
    plan: PlanInput | None = None
    """Hosts' future usage, in place of the forecast: host, from, to, usage_per_day; perhaps part, counter."""

    @property
    def patterns(self) -> list[str]:
        """Every section's `files`."""
        return [
            pattern for _, section in self if section for one in as_list(section) for pattern in one.files
        ]

    @property
    def queries(self) -> list[Query]:
        return [one.sql for _, section in self if section for one in as_list(section) if one.sql]

    def of(self, table: str) -> tuple[TableInput, ...]:
        return as_list(getattr(self, table))
