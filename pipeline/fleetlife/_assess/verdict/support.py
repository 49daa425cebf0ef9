"""How long an extension each group's lives support: bounds on the gamma life at the assigned life."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.life.prognosis import Prognosis, in_line_service, prognoses
from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.frames import columns_of
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.tables import LEAD, LINE
from fleetlife._models.life.estimate import AUTO
from fleetlife._models.life.law import quietly
from fleetlife._settings.assessing import FigureSettings

_STATES_OF_REPAIR = 5  # tried between just repaired and longest since a repair; a limit on time


class Span(NamedTuple):
    lower: float  # for the units with the least
    upper: float  # for the units taken together, or with covariates for the harshest conditions


class Support(NamedTuple):
    by_law: Span
    room: float  # the extension that would take a unit to `max_reach` times the oldest observed age
    unnamed: Span | None  # where the law is a named one, what the same lives say without that
    poor_fit: bool
    units: float


def distinct_cases(units: pd.DataFrame, model: PartLife) -> pd.DataFrame:
    """Return a row for each set of conditions and groups among `units`, with its `count` and `group`.

    Where the units say how much of a limit they have `used`, it also has the `least_used`.
    """
    causes, columns = model.all_causes, [column for column in model.columns if column in units]
    covariates = [one.column for one in causes.effects.covariates] if causes.effects else []
    keys = [units[column].to_numpy() for column in covariates if column in units]
    keys += [one.level(units) for one in causes.differences.of_units]
    case = units.groupby(keys, dropna=False).ngroup().to_numpy() if keys else np.zeros(len(units), dtype=int)
    first, count = np.unique(case, return_index=True)[1], np.bincount(case, units["count"].to_numpy())
    cases = pd.DataFrame({name: units[name].to_numpy()[first] for name in columns} | {"count": count})
    cases["group"] = causes.group_names(cases)
    if "used" in units:
        cases["least_used"] = units["used"].groupby(case).min().to_numpy()
    return cases


def one_case() -> pd.DataFrame:
    """For a model in which all units are alike."""
    return pd.DataFrame({"count": [1.0], "group": [""]})


class Arrivals(NamedTuple):
    """Kinds of unit as they will be at a limit.

    Times are on its counter, and by `pace` on the model's clock.
    """

    age: Floats
    pace: Floats
    units: Floats

    @classmethod
    def all_at(cls, age: float, pace: float = 1.0) -> "Arrivals":
        return cls(np.array([age], dtype=float), np.array([pace]), np.ones(1))


class AtAssignedLife:
    """Line units of each of the `distinct_cases`, as they will be at the assigned life."""

    def __init__(
        self, model: PartLife, cases: pd.DataFrame, arrivals: Arrivals, settings: FigureSettings
    ) -> None:
        self._model, self._cases, self._max_reach = model, cases, settings.max_reach
        self.arrivals, self.oldest_age = arrivals, model.estimate.oldest_age
        # A repaired unit may reach its assigned life just repaired, or as long after a repair as any has run.
        longest = np.minimum(arrivals.age, model.estimate.oldest_age / arrivals.pace)
        since = np.linspace(0, longest, _STATES_OF_REPAIR) if model.repairs else arrivals.age[None]
        ages = {
            "life_age": since,
            "repaired_at": arrivals.age - since,
            "clock_pace": arrivals.pace + 0 * since,
        }
        states = pd.DataFrame(
            {name: np.tile(values, since.size) for name, values in columns_of(cases).items()}
            | {name: np.repeat(values, len(cases)) for name, values in ages.items()}
            | {"cohort": LINE}
        )
        self.fits = prognoses(model, states, in_line_service(settings))
        self._unnamed = [(rows, _unnamed(one)) for rows, one in self.fits]

    def supports(self, gamma: float, confidence: float) -> dict[str, Support]:
        """By group."""
        by_law, unnamed, (room, poor_fit) = np.full((3, 2, len(self.fits[0][0])), np.nan)
        for (rows, prognosis), (_, without_name) in zip(self.fits, self._unnamed, strict=True):
            for bounds, source in ((by_law, prognosis), (unnamed, without_name)):
                if source:
                    bounds[:, rows] = np.array(source.gamma_life_bounds(gamma, confidence))[..., 0]
            furthest = self._max_reach * self._oldest_age(prognosis) / prognosis.paces.known
            room[rows] = furthest - prognosis.virtual_age[:, 0]
            poor_fit[rows] = prognosis.estimate.poor_fit
        if self._model.all_causes.harsher_cohort == LEAD:
            # The extension is for the line fleet, which lead units that fail earlier cannot condemn.
            by_law[1] = unnamed[1] = np.inf
        found = {}
        for group, cases in sorted(self._cases.groupby("group").indices.items()):
            rows = (np.arange(0, len(room), len(self._cases))[:, None] + cases).ravel()
            is_named = not np.isnan(unnamed[0, rows]).all()
            found[group] = Support(
                by_law=self._span(by_law[:, rows], cases),
                room=float(room[rows].min()),
                unnamed=self._span(np.where(np.isnan(unnamed), by_law, unnamed)[:, rows], cases)
                if is_named
                else None,
                poor_fit=bool(poor_fit[rows].any()),
                units=self._cases["count"].to_numpy()[cases].sum(),
            )
        return found

    def _oldest_age(self, prognosis: Prognosis) -> float:
        """Groups leave it alone: the sample holds the doubt of how far their paces reach."""
        causes = self._model.all_causes
        by_groups = causes.groups.of_units and not causes.effects
        return (self._model.estimate if by_groups else prognosis.estimate).oldest_age

    def _span(self, bounds: Floats, cases: Ints) -> Span:
        arriving = self.arrivals.units
        by_arrival = bounds.reshape(2, -1, len(arriving), len(cases)).min(axis=1)
        lower, upper = np.apply_along_axis(life_together, 1, by_arrival, arriving)
        count = self._cases["count"].to_numpy()[cases]
        return Span(
            float(lower.min()),
            float(upper.min()) if self._model.all_causes.effects else life_together(upper, count),
        )


def _unnamed(prognosis: Prognosis) -> Prognosis | None:
    """Naming a law does not overrule what the lives themselves show."""
    if prognosis.estimate.asked == AUTO or prognosis.estimate.law is None:
        return None
    sources = [
        (weight, {kept: one.unnamed for kept, one in ageing.items()}) for weight, ageing in prognosis.sources
    ]
    return replace(prognosis, sources=sources)


@quietly
def life_together(lives: Floats, count: Floats) -> float:
    """The gamma life of units that each have their own. Over so short a time their failure rates add up."""
    return float(lives[0] if len(lives) == 1 else count.sum() / np.sum(count / lives))
