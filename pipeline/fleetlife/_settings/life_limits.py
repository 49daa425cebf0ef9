"""Life limits as they are written, and the one form that the rest of the code knows them in."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Final, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Tag, model_validator

from fleetlife._base.calendar import DAYS_PER_YEAR
from fleetlife._base.messages import on_limits
from fleetlife._settings.base import Positive, Section
from fleetlife._settings.inputs import ONE, SEVERAL
from fleetlife._settings.reading import ClockSettings

AGE: Final = "age"  # the counter that `age_unit` names
YEARS = "years"
DAYS_IN = {YEARS: DAYS_PER_YEAR, "months": DAYS_PER_YEAR / 12, "weeks": 7.0, "days": 1.0}

NEW: Final = "new"
MANUFACTURE, FITTING, INSTALLATION, STORAGE = "manufacture", "fitting", "installation", "storage"
RETIRE: Final = "retire"
OVERHAUL, INSPECT = "overhaul", "inspect"  # an overhaul is a task, and also a start

_SHORT_NAMES = {"h": "hours", "hr": "hours", "hrs": "hours", "fh": "hours", "fc": "cycles", "yrs": YEARS}
_PLURALS = ("hours", "cycles", "landings", "starts", "flights", "miles", *DAYS_IN)


def counter_name(word: str) -> str:
    name = word.strip().lower()
    return f"{name}s" if f"{name}s" in _PLURALS else _SHORT_NAMES.get(name, name)


class Counter(NamedTuple):
    """What is counted, and from when."""

    name: str  # AGE, a unit of `DAYS_IN`, or a further counter such as landings
    since: str = NEW

    @property
    def is_calendar(self) -> bool:
        return self.name in DAYS_IN

    def shown(self, age_unit: str | None) -> str:
        return (age_unit or AGE) if self.name == AGE else self.name


class Counted(Section):
    counter: Annotated[str, AfterValidator(counter_name)]
    """`years`, `months` or `days`, the part's `age_unit`, or a further counter such as `landings`."""
    since: Literal["new", "manufacture", "overhaul", "fitting", "installation", "storage"] = NEW
    """When the count began. Years since `new` are since manufacture, if the log has such dates."""

    @model_validator(mode="after")
    def _storage_is_calendar_time(self) -> Self:
        if self.since == STORAGE and self.counter not in DAYS_IN:
            raise ValueError(on_limits.storage_needs_calendar())
        return self

    def of(self, part: ClockSettings) -> Counter:
        is_age = self.counter in (AGE, counter_name(part.age_unit or AGE))
        if self.counter in DAYS_IN:
            # Days of running are an age, and days since a date are not.
            starts = (NEW,) if part.clock == "calendar" else (NEW, OVERHAUL, FITTING)
            return Counter(AGE if is_age and self.since in starts else self.counter, self.since)
        since = {MANUFACTURE: NEW, INSTALLATION: FITTING}.get(self.since, self.since)
        return Counter(AGE if is_age else self.counter, since)


def _as_counted(given: object) -> object:
    if isinstance(given, str):
        return None if given == "auto" else {"counter": given}
    return given


AgesBy = Annotated[Counted | None, BeforeValidator(_as_counted)]


class FromColumn(Section):
    column: str
    """The header in the operating log under which each unit has its own value."""


def _tolerance(given: str) -> str:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)? ?%?", given):
        raise ValueError(on_limits.not_a_tolerance())
    return given


_Value = Annotated[
    Annotated[FromColumn, Tag(ONE)] | Annotated[Positive, Tag(SEVERAL)],
    Discriminator(lambda given: ONE if isinstance(given, Mapping | FromColumn) else SEVERAL),
]


class LifeLimit(Counted):
    """A later entry for the same counter, start and task changes only what it states."""

    limit: _Value | None = None
    """Its value, or `{column: HEADER}` where each unit has its own."""
    task: Literal["retire", "overhaul", "inspect"] = RETIRE
    """What falls due at the limit."""
    lead_limit: Positive | None = None
    """Its value for lead units."""
    extension: Positive | None = None
    """The requested extension, on the same counter."""
    tolerance: Annotated[str, AfterValidator(_tolerance)] | None = None
    """How far a unit may overrun it without being overdue, such as `50` or `10%`."""
    unit: str | None = None
    """The one serial number that `limit` is for, as in an individual extension."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.unit and (not isinstance(self.limit, float) or self.extension or self.lead_limit):
            raise ValueError(on_limits.unit_needs_value())
        if not (self.limit or self.lead_limit or self.extension or self.tolerance):
            raise ValueError(on_limits.no_value())
        return self


@dataclass(frozen=True)
class Limit:
    """For one unit, its entry in `of_units` counts first, then its column, `lead_value` and `value`."""

    counter: Counter
    task: str
    number: int = 0  # a part may have several inspections on one counter
    value: float | None = None
    column: str = ""
    lead_value: float | None = None
    of_units: Mapping[str, float] = field(default_factory=dict)
    extension: float | None = None
    tolerance: str = "0"
    signed: tuple[tuple[float, float], ...] = ()  # the old and the new value of each decision in force

    @property
    def in_force(self) -> float | None:
        """The greater of the part's value and any that was signed."""
        if self.column and not self.value:
            return None
        return max(filter(None, (self.value, *(new for _, new in self.signed))), default=None)

    @property
    def name(self) -> str:
        """Part of each `task_id`, so it must not change."""
        short = {Counter(AGE): "assigned_life", Counter(YEARS, INSTALLATION): "assigned_years"}
        if self.task == RETIRE and self.counter in short:
            return short[self.counter]
        name = f"{self.task}_by_{self.counter.name}_since_{self.counter.since}"
        return f"{name}_{self.number + 1}" if self.number else name

    @property
    def is_assigned_life(self) -> bool:
        return (self.counter, self.task) == (Counter(AGE), RETIRE)

    @property
    def is_set(self) -> bool:
        """False for a request that has no limit to extend."""
        return bool(self.value or self.column or self.lead_value or self.of_units or self.signed)

    def changed_by(self, entry: LifeLimit) -> "Limit":
        if entry.unit and isinstance(entry.limit, float):
            return replace(self, of_units={**self.of_units, entry.unit: entry.limit})
        return replace(
            self,
            value=entry.limit if isinstance(entry.limit, float) else self.value,
            column=entry.limit.column if isinstance(entry.limit, FromColumn) else self.column,
            lead_value=entry.lead_limit or self.lead_value,
            extension=entry.extension or self.extension,
            tolerance=entry.tolerance or self.tolerance,
        )


def merged(entries: Iterable[LifeLimit], part: ClockSettings) -> list[Limit]:
    """Return the limits with retirements first. An inspection at another interval is a further one."""
    limits: list[Limit] = []
    for entry in sorted(entries, key=lambda one: bool(one.unit)):
        counter = entry.of(part)
        alike = [at for at, one in enumerate(limits) if (one.counter, one.task) == (counter, entry.task)]
        same = alike
        if entry.task == INSPECT and isinstance(entry.limit, float) and not entry.unit:
            same = [at for at in alike if limits[at].value in (None, entry.limit)]
        if same:
            limits[same[0]] = limits[same[0]].changed_by(entry)
        else:
            limits.append(Limit(counter, entry.task, len(alike)).changed_by(entry))
    return sorted(
        limits, key=lambda one: ((RETIRE, OVERHAUL, INSPECT).index(one.task), not one.is_assigned_life)
    )
