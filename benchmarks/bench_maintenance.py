"""On synthetic fleets: the error of maintenance dates, and how often the season test is right."""

from dataclasses import dataclass

import numpy as np

from benchmarks.measure import Result
from fleetlife._base.arrays import Floats, root_of_rising
from fleetlife._models.schedule import Calendar, time_to_wear
from fleetlife._models.smoothing.choice import fit_smoother
from fleetlife._models.smoothing.fleet import WearSteps
from fleetlife._models.smoothing.recursions import GivenWeights
from fleetlife._models.smoothing.seasons import SEASONS, SIGNIFICANCE, Intervals, find_season, in_seasons

THRESHOLD, LIFE_YEARS, READINGS = 0.8, 3.0, 15
UNITS, FLEETS = 400, 400


@dataclass(frozen=True)
class Design:
    noise: float = 0.01
    exponent: float = 1.0
    swing: float = 0.0
    years_apart: float = 4.0  # over which the units entered service


DESIGNS = {
    "steady wear": Design(),
    "steady wear, gauge noise 4%": Design(noise=0.04),
    "wear as age squared": Design(exponent=2.0),
    "wear as the root of age": Design(exponent=0.5),
    "60% faster in summer": Design(swing=0.6),
}


class Fleet:
    """Units that differ by 25% in speed, read at uneven times until their wear is 0.3 to 0.7."""

    def __init__(self, design: Design, units: int, seed: int) -> None:
        rng, self.design = np.random.default_rng(seed), design
        self.start = rng.uniform(0, design.years_apart, (units, 1))
        self.life = LIFE_YEARS * rng.lognormal(0, 0.25, (units, 1))
        until = self.age_at(rng.uniform(0.3, 0.7, (units, 1)))
        steps = rng.uniform(0.4, 1.6, (units, READINGS)).cumsum(axis=1)
        self.age = until * steps / steps[:, -1:]
        self.readings = self.wear(self.age) + rng.normal(0, design.noise, self.age.shape)

    def wear(self, age: Floats) -> Floats:
        return self._wear(age, self.start, self.life)

    def _wear(self, age: Floats, start: Floats, life: Floats) -> Floats:
        turn = 2 * np.pi
        worked = age - self.design.swing / turn * (np.sin(turn * (start + age)) - np.sin(turn * start))
        return (worked / life) ** self.design.exponent

    def age_at(self, wear: Floats | float) -> Floats:
        def excess(age: Floats, start: Floats, life: Floats, wear: Floats) -> Floats:
            return self._wear(age, start, life) - wear

        return root_of_rising(excess, 0.0, 2 * self.life, self.start, self.life, np.asarray(wear))

    def intervals(self) -> Intervals:
        duration, end = np.diff(self.age, prepend=0.0), self.start + self.age
        columns = np.diff(self.readings, prepend=0.0), duration, end - duration, end
        return Intervals(np.arange(len(end)).repeat(READINGS), *(column.ravel() for column in columns))


def date_errors(design: Design, units: int = UNITS) -> tuple[float, float]:
    """The mean relative error of the time to the threshold: by the smoother, and by the long-term average."""
    fleet = Fleet(design, units, seed=1)
    wear, age, level = WearSteps.unbroken(fleet.intervals()), fleet.age[:, -1], fleet.readings[:, -1]
    smoother = fit_smoother(wear, SEASONS, GivenWeights())
    calendar = Calendar(in_seasons(fleet.start[:, 0] + age, len(smoother.indices)), np.ones(units))
    forecast = smoother.follow(wear).forecast
    smoothed = time_to_wear(THRESHOLD - level + forecast.excess, forecast.line, calendar)
    averaged = (THRESHOLD - level) * age / level
    truth = fleet.age_at(THRESHOLD)[:, 0] - age
    return float(np.abs(smoothed / truth - 1).mean()), float(np.abs(averaged / truth - 1).mean())


def seasons_found(design: Design, units: int, fleets: int = FLEETS) -> float:
    found = (find_season(Fleet(design, units, seed).intervals(), SEASONS) for seed in range(fleets))
    return float(np.mean([len(season.indices) > 1 for season in found]))


def run() -> list[Result]:
    results = []
    for name, design in DESIGNS.items():
        smoothed, averaged = date_errors(design)
        measured = f"{smoothed:.1%} against {averaged:.1%} by the long-term average"
        met = smoothed <= 1.05 * averaged
        results.append(
            Result(f"maintenance date, mean error: {name}", measured, "at most 1.05 times that", met)
        )
    without_season = {
        "steady wear": DESIGNS["steady wear"],
        "wear as age squared, units of one age": Design(exponent=2.0, years_apart=0.01),
    }
    for name, design in without_season.items():
        share = seasons_found(design, units=30)
        work = f"season found where there is none, 30 units: {name}"
        results.append(
            Result(work, f"{share:.1%}", f"at most {3 * SIGNIFICANCE:.0%}", share <= 3 * SIGNIFICANCE)
        )
    share = seasons_found(Design(swing=0.3), units=30)
    return [*results, Result("season of ±30% found, 30 units", f"{share:.1%}")]
