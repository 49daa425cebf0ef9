"""An extension programme over ten years: 60 units, of which 8 lead at twice the usage.

Each quarter the lives are fitted and judged as in a run, but in memory, and with no search for groups.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from benchmarks.measure import Result
from benchmarks.trials import FLEETS, SEED, run_fleets, share
from fleetlife._assess.verdict.evidence import by_lives
from fleetlife._assess.verdict.support import Arrivals, AtAssignedLife
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.tables import LIMITS, MEASUREMENTS, as_log, empty_table
from fleetlife._results.verdict import Verdict, judge
from fleetlife._settings.project import PartSettings

SHAPE, SCALE, FIRST_LIMIT, WANTED = 3.0, 9000.0, 3000.0, 4500.0
LEADS = np.arange(60) < 8
A_QUARTER = np.where(LEADS, 250.0, 125.0)
SETTINGS = PartSettings(groups="none")
_ALIKE = pd.DataFrame({"count": [1.0], "group": [""]})


def hazard(age: np.ndarray | float) -> np.ndarray:
    return np.asarray((age / SCALE) ** SHAPE)


@dataclass
class Programme:
    rng: np.random.Generator
    in_stages: bool = True
    wanted: float = WANTED
    new_mode: bool = False  # from the first signing, the hazard past the first limit is tripled
    limit: float = FIRST_LIMIT
    signed: list[tuple[float, float]] = field(default_factory=list)
    failures: list[tuple[float, bool]] = field(default_factory=list)
    refuted: set[tuple[float, float]] = field(default_factory=set)
    doubted: set[tuple[float, float]] = field(default_factory=set)
    grounded: int = 0  # units times quarters
    in_extension: int = 0  # failures there, since the first signing

    def run(self) -> "Programme":
        age = self.rng.uniform(0, 2500, len(LEADS))
        for _ in range(40):
            age = self._fly(age)
            if self.in_extension <= 8 or not self.new_mode:
                self._decide(age)
        return self

    def _fly(self, age: np.ndarray) -> np.ndarray:
        """A line unit at its limit stands, and one that fails is replaced."""
        reached = np.where(LEADS, age + A_QUARTER, np.minimum(age + A_QUARTER, self.limit))
        self.grounded += int(np.sum(reached < age + A_QUARTER)) * (self.limit < WANTED)
        extended = (age >= FIRST_LIMIT) & bool(self.signed)
        risk = (hazard(reached) - hazard(age)) * np.where(extended & self.new_mode, 3, 1)
        fails = self.rng.exponential(size=len(age)) < risk
        self.failures += zip(self.rng.uniform(age, reached)[fails], LEADS[fails], strict=True)
        self.in_extension += int(np.sum(fails & extended & (age < self.limit)))
        return np.where(fails, 0.0, reached)

    def _decide(self, age: np.ndarray) -> None:
        rows = [(one, "running") for one in age] + [(one, "failed") for one, _ in self.failures]
        log = as_log(
            pd.DataFrame(rows, columns=["age", "event"]).assign(
                unit=lambda log: log.index.map("U{:03}".format), date=pd.NaT
            )
        )
        model = fit_part_life(PartData("part", log, empty_table(MEASUREMENTS), empty_table(LIMITS)), SETTINGS)

        def judged(old: float, new: float) -> Verdict:
            found = AtAssignedLife(model, _ALIKE, Arrivals.all_at(old), SETTINGS).supports(0.9, 0.9)
            return judge(by_lives(found, False), new - old)

        words = {decision: judged(*decision).word for decision in self.signed}
        self.refuted |= {decision for decision, word in words.items() if word == "do_not_extend"}
        self.doubted |= {decision for decision, word in words.items() if word != "extend"}
        if self.limit < self.wanted:
            stage = min(int(judged(self.limit, self.wanted).supported or 0), self.wanted - self.limit)
            if stage and (self.in_stages or self.limit + stage == self.wanted):
                self.signed.append((self.limit, self.limit + stage))
                self.limit += stage


def is_sound(old: float, new: float) -> bool:
    return bool(hazard(new) - hazard(old) <= -np.log(0.9))


def flown_tests() -> Iterator[Result]:
    """Through the whole product: the leaders run as advised, and then a sixth less."""
    rng, logs = np.random.default_rng(SEED), []
    for number in range(FLEETS // 2):
        seen, life = rng.uniform(0.3, 1, 60) * np.where(LEADS, 4500, 2900), SCALE * rng.weibull(SHAPE, 60)
        log = {"hours": np.minimum(seen, life).round(), "status": np.where(life < seen, "failed", "running")}
        logs.append(pd.DataFrame(log).assign(part=f"P{number}", cohort=np.where(LEADS, "lead", "line")))
    log = pd.concat(logs).rename_axis("serial").reset_index()
    asked = {"assigned_life": FIRST_LIMIT, "lead_assigned_life": 15_000, "extension": 1000}

    def parts(further: pd.Series | float) -> pd.DataFrame:
        flown = log.assign(hours=log["hours"] + further)
        return run_fleets({"operating": flown}, asked, lambda run: run.parts.set_index("part"))

    flies = (log["cohort"] == "lead") & (log["status"] == "running")
    today = parts(0.0)
    today = today.sort_index()
    advised = today["lead_test_further"][
        today["lead_test_units"].eq(flies.groupby(log["part"]).sum()).fillna(False)
    ]
    further = log["part"].map(advised).fillna(0) * flies
    passed, short = (parts(further / less)["verdict"][advised.index] == "extend" for less in (1, 1.2))
    yield share(f"a lead test that is passed brings `extend`, in {len(advised)} fleets", passed, least=1)
    yield share("the same test would not with 1/1.2 of the running", ~short, least=1)


def run() -> Iterator[Result]:
    def fleets(**design: float) -> list[Programme]:
        return [
            Programme(np.random.default_rng([SEED, number]), **design).run() for number in range(FLEETS // 5)
        ]

    def count(counts: Iterator[int]) -> pd.Series:
        return pd.Series(list(counts))

    staged, fixed, struck = fleets(wanted=7000.0), fleets(in_stages=False), fleets(new_mode=True)
    unsound = count(sum(not is_sound(*stage) for stage in one.signed) for one in staged)
    stages = count(len(one.signed) for one in staged)
    yield share("signed stages that are unsound", unsound, stages, most=0.1)
    ratio = sum(one.grounded for one in staged) / sum(one.grounded for one in fixed)
    yield Result(
        "line units grounded, over those with one fixed request", f"{ratio:.2f}", "at most 0.5", ratio <= 0.5
    )
    refuted = count(sum(is_sound(*stage) for stage in one.refuted) for one in staged)
    yield share("sound decisions that are ever refuted", refuted, stages - unsound, most=0.05)
    doubted = count(sum(is_sound(*stage) for stage in one.doubted) for one in staged)
    yield share("sound decisions that are ever in doubt", doubted, stages - unsound)
    caught = count(bool(one.doubted) for one in struck if one.in_extension >= 8)
    yield share(f"a new mode is caught by the eighth failure, in {len(caught)} fleets", caught, least=0.8)
    yield from flown_tests()
