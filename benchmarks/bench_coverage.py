"""How often the public 90% lower bound on the gamma residual life lies below the truth."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

import fleetlife as fl
from benchmarks.measure import Result

SAMPLES = 2000
# `auto` fits seven laws to each sample.
SAMPLES_FOR_AUTO = 300

# The second and third have about the mean and the spread of the first.
LAWS = {
    "weibull": {"shape": 2.2, "scale": 1000.0},
    "dn": {"scale": 886.0, "shape": 0.48},
    "truncated_normal": {"mu": 860.0, "sigma": 450.0},
}


@dataclass(frozen=True)
class Design:
    units: int
    age: float
    censored_on: tuple[float, float] | None = None
    stopped_at_failure: int | None = None

    def __str__(self) -> str:
        how = "complete"
        if self.censored_on:
            how = "censored on {:g}–{:g}".format(*self.censored_on)
        elif self.stopped_at_failure:
            how = f"stopped at failure {self.stopped_at_failure}"
        return f"n = {self.units}, {how}, age {self.age:g}"

    def samples(self, name: str) -> Iterator[pd.DataFrame]:
        """Seeded samples with three or more failures."""
        law, random = fl.distribution(name, **LAWS[name]), np.random.default_rng(self.units)
        while True:
            life = law.quantile(random.random(self.units))
            end = random.uniform(*self.censored_on, self.units) if self.censored_on else life
            if self.stopped_at_failure:
                end = np.sort(life)[self.stopped_at_failure - 1]
            if (failed := life <= end).sum() >= 3:
                yield pd.DataFrame(
                    {"age": np.minimum(life, end), "event": np.where(failed, "failed", "running")}
                )


DESIGNS = (
    Design(5, 500),
    Design(10, 500),
    Design(30, 500, censored_on=(80, 800)),
    Design(100, 300, censored_on=(45, 450)),
    Design(60, 700, censored_on=(120, 1200)),
)


def coverage(name: str, design: Design, distribution: str, samples: int) -> tuple[float, float]:
    """The share of the bounds that held, and the share of the samples whose fit had no optimum."""
    truth = fl.distribution(name, **LAWS[name]).gamma_residual_life(design.age)
    held = []
    for table in islice(design.samples(name), samples):
        try:
            fit = fl.fit_life(table, distribution)
        except fl.FleetlifeError:
            continue
        held.append(fit.residual_life(design.age)["gamma_residual_life_lower"][0] < truth)
    return float(np.mean(held)), 1 - len(held) / samples


def _result(name: str, design: Design, distribution: str) -> Result:
    held, refused = coverage(
        name, design, distribution, SAMPLES_FOR_AUTO if distribution == "auto" else SAMPLES
    )
    work = f"{name} lives, {design}, fitted as {distribution}"
    measured = f"{held:.1%}" + (f" ({refused:.1%} without an optimum)" if refused else "")
    if distribution == "auto":
        return Result(work, measured)
    return Result(work, measured, "88% to 96%", 0.88 <= held <= 0.96)


def run() -> list[Result]:
    cases = [(name, design, name) for name in LAWS for design in DESIGNS]
    cases.append(("weibull", Design(20, 0, stopped_at_failure=5), "weibull"))
    cases += [("weibull", design, "auto") for design in DESIGNS]
    return [_result(*case) for case in cases]
