"""Tunes each strategy, scores the tuned ones on fresh draws, and picks one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.strategies.elements import Element, Wear
from fleetlife._models.strategies.planners import Adaptive, ByAge, Periodic, Planner, learn, two_digits
from fleetlife._models.strategies.simulation import (
    Estimate,
    Figures,
    Outcome,
    Tally,
    Terms,
    World,
    element_figures,
    object_figures,
    simulate,
)

RUN_TO_FAILURE, FIXED_AGE, PERIODIC, ADAPTIVE = "run_to_failure", "fixed_age", "periodic", "adaptive"
STRATEGIES = RUN_TO_FAILURE, FIXED_AGE, PERIODIC, ADAPTIVE  # simplest first
# A saving counts only beyond this many simulation errors.
CLEAR_ERRORS = 2.0

_AGES = np.array([np.inf, *np.geomspace(2.0, 0.05, 40)])  # in usual stays
_PERIODS = np.array([0.6, 0.4, 0.28, 0.2, 0.14, 0.1, 0.06])  # in the shortest usual stay
# The inspection risks tried; all four grids are coarse to save time.
_RISKS = np.array([0.03, 0.01, 0.002, 0.0003])
_THRESHOLDS = np.array([0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.35])
# The shares of the replications that the whole grid, and then its best few, are tried on.
_SCREENING_SHARE, _FINAL_SHARE, _FINALISTS = 0.08, 0.5, 3
_LEAST_REPLICATIONS = 16  # fewer could not rank the settings
_BATCH = 500  # replications at a time; a limit on memory

Step = Callable[[], None]


class Choices(NamedTuple):
    """Candidate settings of one strategy."""

    spacing: Floats  # per candidate: the period or the risk
    levels: Floats  # (elements, candidates): each one's age or threshold

    def take(self, candidates: Ints) -> "Choices":
        return Choices(self.spacing[candidates], self.levels[:, candidates])


class Setting(NamedTuple):
    """How one element is treated: `strategy` is simpler than the object's where nothing can be read."""

    strategy: str
    spacing: float
    level: float


@dataclass(frozen=True)
class Scored:
    settings: dict[str, Setting]  # by element
    figures: Figures


class _Group:
    """Elements that share their inspections, and so are simulated together."""

    def __init__(self, elements: Sequence[Element], terms: Terms, seed: Sequence[int]) -> None:
        self.elements, self._terms, self._seed = elements, terms, seed
        self._wear = [element.life for element in elements if isinstance(element.life, Wear)]
        self._learnt = [
            learn(wear, element.rule.lives_read, np.random.default_rng([*seed, 0]))
            for wear, element in zip(self._wear, elements, strict=False)
        ]
        self.strategies = STRATEGIES if self._wear else STRATEGIES[:2]

    def run(
        self, choices: dict[str, Choices], replications: int, stage: int, step: Step
    ) -> dict[str, Outcome]:
        """Each stage has draws of its own, which all of its strategies share."""
        batches: dict[str, list[Outcome]] = {name: [] for name in choices}
        for batch, size in enumerate(_batches(replications)):
            world = World.draw(self.elements, size, np.random.default_rng([*self._seed, stage, batch]))
            for name, tried in choices.items():
                planners = list(self._planners(name, tried, size))
                batches[name].append(simulate(world, planners, len(tried.spacing), self._terms.admin_time))
            step()
        return {name: _joined(outcomes) for name, outcomes in batches.items()}

    def _planners(self, strategy: str, choices: Choices, replications: int) -> Iterator[Planner]:
        spacing = choices.spacing.repeat(replications)
        for number, level in enumerate(choices.levels.repeat(replications, axis=1)):
            if strategy == ADAPTIVE:
                rule = self.elements[number].rule
                yield Adaptive(self._wear[number], self._learnt[number], spacing, level, rule)
            else:
                yield Periodic(spacing, level) if strategy == PERIODIC else ByAge(level)

    def grid(self, strategy: str) -> Choices:
        """Every spacing with every level, the levels varying fastest."""
        lives = np.array([element.usual_stay for element in self.elements])[:, None]
        if strategy in (RUN_TO_FAILURE, FIXED_AGE):
            ages = _AGES if strategy == FIXED_AGE else _AGES[:1]
            assigned = np.array([element.assigned_life for element in self.elements])[:, None]
            return Choices(np.zeros(len(ages)), np.minimum(two_digits(lives * ages), assigned))
        spacing = _RISKS if strategy == ADAPTIVE else two_digits(lives.min() * _PERIODS)
        return Choices(spacing.repeat(len(_THRESHOLDS)), np.tile(_THRESHOLDS, (len(lives), len(spacing))))

    def best(self, tried: Choices, outcome: Outcome, count: int) -> Choices:
        cost = object_figures(outcome, self.elements, self._terms).cost.mean(axis=-1)
        return tried.take(np.argsort(cost, kind="stable")[:count])

    def mixed(self, tried: Choices, outcome: Outcome, spacing: float) -> Choices:
        """At one spacing, each element's own cheapest level."""
        cost = element_figures(outcome, self.elements, self._terms).cost.mean(axis=-1)
        own = np.where(tried.spacing == spacing, cost, np.inf).argmin(axis=1)[:, None]
        return Choices(np.array([spacing]), np.take_along_axis(tried.levels, own, axis=1))

    def tune(self, sizes: Sequence[int], step: Step) -> dict[str, Choices]:
        grids = {name: self.grid(name) for name in self.strategies}
        finalists = {FIXED_AGE: grids[FIXED_AGE]}
        inspected = {name: grids[name] for name in self.strategies[2:]}
        for name, outcome in self.run(inspected, sizes[0], 1, step).items():
            best = self.best(grids[name], outcome, _FINALISTS)
            finalists[name] = _with_neighbours(best, self.mixed(grids[name], outcome, best.spacing[0]))
        outcomes = self.run(finalists, sizes[1], 2, step)
        tuned = {name: self.best(finalists[name], outcomes[name], 1) for name in inspected}
        return grids | tuned | {FIXED_AGE: self.mixed(grids[FIXED_AGE], outcomes[FIXED_AGE], 0.0)}

    def score(self, tuned: dict[str, Choices], replications: int, step: Step) -> dict[str, Scored]:
        scored = {}
        for name, outcome in self.run(tuned, replications, 3, step).items():
            spacing, levels = float(tuned[name].spacing[0]), tuned[name].levels[:, 0].tolist()
            settings = {
                element.name: Setting(name if np.isfinite(level) else RUN_TO_FAILURE, spacing, level)
                for element, level in zip(self.elements, levels, strict=True)
            }
            figures = object_figures(outcome, self.elements, self._terms)
            scored[name] = Scored(settings, Figures(*(figure[0] for figure in figures)))
        return scored


def _with_neighbours(best: Choices, mixed: Choices) -> Choices:
    """A short screening sees few failures and so favours bold settings. More careful ones join its best."""
    careful = (best.levels[:, :1] - np.array([0.05, 0.12])).round(2)
    spacing = best.spacing[0] * np.array([1, 1, 0.6])
    return Choices(
        two_digits(np.concatenate([best.spacing, mixed.spacing, spacing])),
        np.hstack([best.levels, mixed.levels, careful, best.levels[:, :1]]),
    )


def _batches(replications: int) -> list[int]:
    return [len(batch) for batch in np.array_split(range(replications), -(-replications // _BATCH))]


def _joined(outcomes: Sequence[Outcome]) -> Outcome:
    tally = np.concatenate([outcome.tally for outcome in outcomes], axis=-1)
    return Outcome(Tally(*tally), np.hstack([outcome.inspection_rate for outcome in outcomes]))


def compare(
    elements: Sequence[Element],
    terms: Terms,
    replications: int,
    seed: int,
    progress: Callable[[int, int], None],
) -> dict[str, Scored]:
    """Simplest first, and only those that can be run: inspections need an element that can be read."""
    elements = sorted(elements, key=lambda element: element.name)
    readable = [element for element in elements if isinstance(element.life, Wear)]
    alone = [[element] for element in elements if not isinstance(element.life, Wear)]
    members = [readable, *alone] if readable else alone
    sizes = [
        max(_LEAST_REPLICATIONS, int(share * replications)) for share in (_SCREENING_SHARE, _FINAL_SHARE)
    ]
    total = len(members) * sum(len(_batches(size)) for size in (*sizes, replications))
    done = iter(range(total + 1))

    def step() -> None:
        progress(next(done), total)

    step()
    groups = [_Group(group, terms, (seed, number)) for number, group in enumerate(members)]
    parts = [group.score(group.tune(sizes, step), replications, step) for group in groups]
    return {
        name: _in_series([part.get(name, part[FIXED_AGE]) for part in parts]) for name in groups[0].strategies
    }


def _in_series(parts: Sequence[Scored]) -> Scored:
    settings = {name: setting for part in parts for name, setting in part.settings.items()}
    return Scored(settings, Figures(*np.sum([part.figures for part in parts], axis=0)))


def extra_cost(scored: dict[str, Scored], name: str, over: str) -> Estimate:
    """Paired by replication, which takes the luck that both strategies share out of the error."""
    return Estimate.of(scored[name].figures.cost - scored[over].figures.cost)


def cheapest(scored: dict[str, Scored]) -> str:
    """Under an assigned life, strategies can come to the very same; rounding must not decide between them."""
    cost = {name: strategy.figures.cost.mean() for name, strategy in scored.items()}
    return next(name for name in cost if cost[name] <= min(cost.values()) * (1 + 1e-9))


def recommended(scored: dict[str, Scored]) -> str:
    """The simplest strategy that the cheapest does not clearly beat."""
    extras = {name: extra_cost(scored, name, cheapest(scored)) for name in scored}
    return next(name for name, extra in extras.items() if extra.value <= CLEAR_ERRORS * extra.error)
