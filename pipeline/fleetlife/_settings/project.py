"""The whole of params.yaml."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Self, TypeVar

from pydantic import Field, field_validator, model_validator

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.language import ENGLISH, Code, _
from fleetlife._base.messages import CATALOGUE, Finding, on_money, on_names, on_settings
from fleetlife._settings.assessing import BacktestSettings, DeclaredSettings, VerdictSettings
from fleetlife._settings.base import Day, Names, NonNegative, Positive, Section, Share
from fleetlife._settings.fitting import FitSettings
from fleetlife._settings.inputs import InputsSettings
from fleetlife._settings.life_limits import FromColumn, LifeLimit
from fleetlife._settings.policy import PolicySettings
from fleetlife._settings.strategies import StrategySettings
from fleetlife._settings.systems import SystemSettings, check_trees

BASE = "base"  # the name of the plan as it stands, beside its scenarios
FIXED_IN_SCENARIOS = {*FitSettings.model_fields, "horizon_days"} - {"confidence"}
Changed = TypeVar("Changed", bound="PartSettings")


class PartSettings(BacktestSettings, DeclaredSettings, PolicySettings, VerdictSettings):
    """Everything that can be set for one part. At the top of the file, each key is the fleet's default."""

    accept: Names = ()
    """Codes of warnings that you have looked into. A part's list adds to the fleet's."""

    @field_validator("accept")
    @classmethod
    def _known_warnings(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        codes = tuple(code.strip().lower() for code in codes)
        for code in codes:
            if code not in CATALOGUE:
                raise ValueError(
                    on_settings.unknown_finding(name=code, cure=on_names.suggestion(code, CATALOGUE))
                )
            if CATALOGUE[code].level != "warning":
                raise ValueError(on_settings.not_a_warning(name=code))
            if code == "internal_fault":
                raise ValueError(on_settings.fault_accepted())
        return codes


class Retirement(Section):
    hosts: Names = Field(min_length=1)
    """The hosts that leave the fleet, with all that they carry."""
    date: Day | None = None
    """The day on which they do. Default: the report's date."""


class Scenario(PartSettings):
    """Changes to the usage, to the fleet, and to any setting of a part that needs no new fit."""

    usage: NonNegative | dict[str, NonNegative] = 1
    """A factor on all running from the report's date, or one for each of some hosts: `{A1: 1.5}`."""
    retire: Retirement | None = None
    """Hosts that leave the fleet."""
    visit_cost: Positive | None = None
    """Another cost of a visit."""
    parts: dict[str, PartSettings] = Field(default_factory=dict)
    """Other settings by part name. A list of `life_limits` adds to the part's."""

    @property
    def hosts(self) -> list[str]:
        """Those that it names."""
        return [
            *(self.usage if isinstance(self.usage, dict) else ()),
            *(self.retire.hosts if self.retire else ()),
        ]

    @model_validator(mode="after")
    def _shares_the_fits(self) -> Self:
        given = self.model_fields_set.union(*(one.model_fields_set for one in self.parts.values()))
        if fixed := sorted(given & FIXED_IN_SCENARIOS):
            raise ValueError(on_money.fixed_in_scenarios(keys=fixed))
        return self


class Settings(PartSettings):
    title: str = _("Residual-life report")
    """The heading of the report."""
    language: Code = ENGLISH
    """Of the report, the findings and the workbench: `en`, or `uk` for Ukrainian."""
    as_of: Day | None = None
    """The report's date; later rows are ignored. Default: the newest date in the data, else today."""
    max_rejected_share: Share = 0.05
    """The run stops when more than this share of a table's rows is rejected."""
    plotted_parts: int = Field(default=24, ge=0)
    """How many parts, the most urgent first, get plots on the report's page."""
    backtested_parts: int = Field(default=24, ge=0)
    """How many parts, the largest first, a run replays. `fleetlife backtest` replays all."""
    visit_cost: Positive | None = None
    """Cost of one visit to a host. Tasks are brought forward where that costs less than another visit."""
    csv_bom: bool = False
    """`true` starts the CSV files with a byte-order mark, which Excel needs for Cyrillic or accents."""
    inputs: InputsSettings = Field(default_factory=InputsSettings)
    """The input files and how to read them."""
    parts: dict[str, PartSettings] = Field(default_factory=dict)
    """Settings by part name, over the fleet's defaults."""
    systems: dict[str, SystemSettings] = Field(default_factory=dict)
    """Redundant systems to report on, by name."""
    strategies: StrategySettings | None = None
    """Costs and elements for the comparison of maintenance strategies."""
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    """Alternatives to set beside the plan as it stands, by name."""

    _as_written: "Settings | None" = None  # before a command gave another date

    @field_validator("systems")
    @classmethod
    def _are_trees(cls, systems: dict[str, SystemSettings]) -> dict[str, SystemSettings]:
        try:
            check_trees(systems)
        except FleetlifeError as refusal:
            raise ValueError(refusal) from None
        return systems

    @field_validator("scenarios")
    @classmethod
    def _none_is_the_base(cls, scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
        if BASE in scenarios:
            raise ValueError(on_money.name_taken(name=BASE))
        return scenarios

    def under(self, scenario: Scenario) -> "Settings":
        """Return the settings as they would be if the scenario's were written into them."""
        parts = {
            name: _changed(self.parts.get(name, PartSettings()), own) for name, own in scenario.parts.items()
        }
        update = {"parts": self.parts | parts, "visit_cost": scenario.visit_cost or self.visit_cost}
        return _changed(self, scenario).model_copy(update=update)

    def as_if_on(self, as_of: date) -> "Settings":
        """Return the settings with the date that one command gives."""
        settings = self.model_copy(update={"as_of": as_of})
        settings._as_written = self._as_written or self
        return settings

    @property
    def written_as_of(self) -> date | None:
        return (self._as_written or self).as_of

    def for_part(
        self, name: str, age_unit: str | None = None, from_files: Sequence[LifeLimit] = ()
    ) -> PartSettings:
        """A part's own settings over the fleet's. `age_unit` is used where neither names one.

        The limits `from_files` stand over the fleet's, and under the part's own.
        """
        values = {key: getattr(self, key) for key in self.model_fields_set & PartSettings.model_fields.keys()}
        own_limits = []
        if (own := self.parts.get(name)) is not None:
            values |= {key: getattr(own, key) for key in own.model_fields_set}
            own_limits = [*own.short_limits, *own.life_limits]
        if self.life_limits or from_files:
            # The settings have the last word on what a column means.
            columns = [
                one.limit for one in (*self.life_limits, *own_limits) if isinstance(one.limit, FromColumn)
            ]
            read = [one for one in from_files if one.limit not in columns]
            values["life_limits"] = (*self.life_limits, *read, *own_limits)
        # `judged` applies `accept`, where the fleet's and the part's lists add up.
        return PartSettings(**values | {"age_unit": values.get("age_unit") or age_unit, "accept": ()})

    @property
    def named_columns(self) -> list[str]:
        """The user's own columns that any part's settings name."""
        parts = self, *self.parts.values()
        groups = {name for one in parts if isinstance(one.groups, tuple) for name in one.groups}
        return sorted(groups | {name for one in parts for name in (*one.covariates, *one.corrected_for)})

    @property
    def limit_columns(self) -> list[str]:
        """The columns from which any part's settings take a limit."""
        limits = (entry.limit for one in (self, *self.parts.values()) for entry in one.life_limits)
        return sorted({limit.column for limit in limits if isinstance(limit, FromColumn)})

    def judged(self, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        """Return the findings, marked as accepted where the fleet's or their part's `accept` names them."""

        def is_accepted(finding: Finding) -> bool:
            own = self.parts.get(finding.part)
            return finding.code in (*self.accept, *(own.accept if own else ()))

        return tuple(replace(one, accepted=True) if is_accepted(one) else one for one in findings)

    def open_doubts(self, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        return tuple(one for one in self.judged(findings) if one.is_doubt and not one.accepted)


def _changed(settings: Changed, by: PartSettings) -> Changed:
    update = {key: getattr(by, key) for key in by.model_fields_set & PartSettings.model_fields.keys()}
    if by.life_limits:
        update["life_limits"] = (*settings.life_limits, *by.life_limits)
    return settings.model_copy(update=update)
