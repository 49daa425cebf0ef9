"""Turns simulated totals into costs and rates, each with its simulation error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetlife.models._arrays import Floats
from fleetlife.models._strategies.elements import Element
from fleetlife.models._strategies.simulation import Outcome


@dataclass(frozen=True)
class Terms:
    """What is the same for every element."""

    inspection_cost: float
    downtime_cost: float = 0.0
    inspection_time: float = 0.0
    planned_time: float = 0.0
    failure_time: float = 0.0
    admin_time: float = 0.0
    gamma: float = 0.9


class Estimate(NamedTuple):
    value: float
    error: float

    @classmethod
    def of(cls, values: Floats) -> "Estimate":
        return cls(float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values))))


class Figures(NamedTuple):
    """Per unit of operating time, with a last axis of replications.

    The values average to the estimate and scatter as its error does, so they add and subtract freely.
    """

    cost: Floats
    downtime: Floats
    failures: Floats
    services: Floats
    inspections: Floats
    thrown_away: Floats


def element_figures(outcome: Outcome, elements: Sequence[Element], terms: Terms) -> Figures:
    """Shaped (elements, candidates, replications), without the inspections."""
    time, *totals = outcome.tally
    failures, services, thrown_away = (_ratio(total, time) for total in totals)
    planned_cost, failure_cost = np.array([(e.planned_cost, e.failure_cost) for e in elements]).T[
        :, :, None, None
    ]
    downtime = services * terms.planned_time + failures * (terms.admin_time + terms.failure_time)
    cost = services * planned_cost + failures * failure_cost + downtime * terms.downtime_cost
    return Figures(cost, downtime, failures, services, np.zeros_like(cost), thrown_away)


def object_figures(outcome: Outcome, elements: Sequence[Element], terms: Terms) -> Figures:
    """Shaped (candidates, replications)."""
    summed = Figures(*(figure.sum(axis=0) for figure in element_figures(outcome, elements, terms)))
    inspections = outcome.inspection_rate
    downtime = inspections * terms.inspection_time
    cost = inspections * terms.inspection_cost + downtime * terms.downtime_cost
    return summed._replace(
        cost=summed.cost + cost, downtime=summed.downtime + downtime, inspections=inspections
    )


def _ratio(total: Floats, time: Floats) -> Floats:
    """The ratio of the means, plus each replication's first-order pull on it."""
    mean_time = time.mean(axis=-1, keepdims=True)
    ratio = total.mean(axis=-1, keepdims=True) / mean_time
    return ratio + (total - ratio * time) / mean_time


def estimates(figures: Figures, elements: int) -> dict[str, Estimate]:
    """The time between failures is NaN where none was simulated."""
    failures, downtime, thrown = map(
        Estimate.of, (figures.failures, figures.downtime, figures.thrown_away / elements)
    )
    between = 1 / failures.value if failures.value > 0 else np.nan
    return {
        "cost_rate": Estimate.of(figures.cost),
        "time_between_failures": Estimate(between, failures.error * between * between),
        "availability": Estimate(1 / (1 + downtime.value), downtime.error / (1 + downtime.value) ** 2),
        "inspections_per_1000": Estimate.of(1000 * figures.inspections),
        "services_per_1000": Estimate.of(1000 * figures.services),
        "life_thrown_away": Estimate(
            thrown.value / (1 + thrown.value), thrown.error / (1 + thrown.value) ** 2
        ),
    }
