"""How often the public 90% lower bound on the gamma residual life lies below the truth."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

import fleetlife as fl
from benchmarks.measure import Result

SAMPLES = 2000
# `auto` and the compound laws take far longer to fit.
SAMPLES_FOR_AUTO = 500

# The second and third have about the mean and the spread of the first.
LAWS = {
    "weibull": {"shape": 2.2, "scale": 1000.0},
    "dn": {"scale": 886.0, "shape": 0.48},
    "truncated_normal": {"mu": 860.0, "sigma": 450.0},
    "weak_share": {"share": 0.3, "shape": 1.5, "scale": 300.0},
    "mixture": {
        "share": 0.2,
        "weak_shape": 1.5,
        "weak_scale": 150.0,
        "main_shape": 4.0,
        "main_scale": 1000.0,
    },
}


@dataclass(frozen=True)
class Design:
    """Ages are given by the share of units that fail before them, so a design asks as much of every law."""

    units: int
    age: float
    watched_up_to: float | None = None  # each unit for a tenth of that age to the whole, evenly
    stopped_at_failure: int | None = None

    def __str__(self) -> str:
        how = "complete"
        if self.watched_up_to:
            how = f"watched up to B{100 * self.watched_up_to:g}"
        elif self.stopped_at_failure:
            how = f"stopped at failure {self.stopped_at_failure}"
        return f"n = {self.units}, {how}, " + (f"at B{100 * self.age:g}" if self.age else "when new")

    def samples(self, name: str) -> Iterator[pd.DataFrame]:
        """Every sample counts: keeping only those with enough failures would pick the unlucky ones."""
        law, random = fl.distribution(name, **LAWS[name]), np.random.default_rng([2027, self.units])
        while True:
            life = end = law.quantile(random.random(self.units))
            if self.watched_up_to:
                end = law.quantile(self.watched_up_to) * random.uniform(0.1, 1, self.units)
            if self.stopped_at_failure:
                end = np.sort(life)[self.stopped_at_failure - 1]
            events = np.where(life <= end, "failed", "running")
            yield pd.DataFrame({"age": np.minimum(life, end), "event": events})


DESIGNS = (
    Design(5, 0.2),
    Design(10, 0.2),
    Design(30, 0.2, watched_up_to=0.7),
    Design(100, 0.1, watched_up_to=0.3),
    Design(60, 0.35, watched_up_to=0.8),
)


def coverage(name: str, design: Design, distribution: str, samples: int) -> tuple[float, float]:
    """The share of the bounds that held, and the share of the samples that the named law gave none for.

    Those take the bound of `auto`, as the refusal advises.
    """
    law = fl.distribution(name, **LAWS[name])
    age, held, refused = design.age and law.quantile(design.age), 0, 0
    for table in islice(design.samples(name), samples):
        try:
            fit = fl.fit_life(table, distribution)
        except fl.FleetlifeError:
            fit, refused = fl.fit_life(table), refused + 1
        held += fit.residual_life(age)["gamma_residual_life_lower"][0] < law.gamma_residual_life(age)
    return held / samples, refused / samples


def _result(name: str, design: Design, distribution: str) -> Result:
    slow = distribution in ("auto", "weak_share", "mixture")
    held, refused = coverage(name, design, distribution, SAMPLES_FOR_AUTO if slow else SAMPLES)
    work = f"{name} lives, {design}, fitted as {distribution}"
    measured = f"{held:.1%}" + (f" ({refused:.1%} without an optimum)" if refused else "")
    if slow:
        return Result(work, measured, "at least 85%", held >= 0.85)
    return Result(work, measured, "88% to 96%", 0.88 <= held <= 0.96)


def run() -> Iterator[Result]:
    cases = [(name, design, name) for name in ("weibull", "dn", "truncated_normal") for design in DESIGNS]
    cases.append(("weibull", Design(20, 0, stopped_at_failure=5), "weibull"))
    cases += [("weibull", design, "auto") for design in DESIGNS]
    cases += [("weak_share", Design(200, 0.05, watched_up_to=0.299), "weak_share")]
    cases += [("mixture", Design(200, age, watched_up_to=0.9), "mixture") for age in (0, 0.4)]
    return (_result(*case) for case in cases)
