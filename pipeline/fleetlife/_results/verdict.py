"""The evidence on a life extension, and the one function that turns it into a verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fleetlife._base.messages import NOTHING, Message, on_limits, on_verdicts
from fleetlife._results.outputs.words import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE, SIGNED
from fleetlife._settings.life_limits import AGE, NEW, RETIRE

LAW, FAILURES, GROUPS, WEAR, DOUBT = "law", "failures", "groups", "wear", "doubt"
READINGS, CLOCK, IN_STORE, NO_COUNTER = "readings", "clock", "storage", "counter"


@dataclass(frozen=True)
class Evidence:
    """What one source says of further service beyond the assigned life. An infinite figure sets no limit."""

    source: str
    group: str = ""  # none where it speaks of all the part's units
    supported: float = math.inf  # NaN where it lets nothing be vouched for
    refused_beyond: float = math.inf
    unconditional: float = math.inf  # a longer extension stands only if wear is serviced in time
    refuses_part: bool = True  # false for a group whose refusal counts only together with the others'
    cause: Message = NOTHING  # of a doubt; or the counter that is a clock

    @property
    def label(self) -> Message:
        return on_verdicts.source(source=self.source, counter=self.cause)


class Verdict(NamedTuple):
    word: str
    supported: float | None
    refused_beyond: float
    is_conditional: bool
    binding: Evidence


def judge(evidence: Sequence[Evidence], extension: float, group: str | None = None) -> Verdict:
    """Grant what every row supports, and refuse what any row rules out. Without a `group`, for the part."""
    if group is None:
        rows, refusing = list(evidence), [row for row in evidence if row.refuses_part]
    else:
        rows = refusing = [row for row in evidence if row.group in (group, "") and row.source != GROUPS]
    weakest = min(rows, key=lambda row: -1 if math.isnan(row.supported) else row.supported)
    harshest = min(refusing, key=lambda row: row.refused_beyond)
    if extension <= weakest.supported:
        word = EXTEND
    elif extension > harshest.refused_beyond:
        word = DO_NOT_EXTEND
    else:
        word = NOT_ENOUGH_EVIDENCE
    return Verdict(
        word=word,
        supported=None if math.isnan(weakest.supported) else weakest.supported,
        refused_beyond=harshest.refused_beyond,
        is_conditional=word == EXTEND and any(extension > row.unconditional for row in rows),
        binding=harshest if word == DO_NOT_EXTEND else weakest,
    )


@dataclass(frozen=True)
class Band:
    """The verdict on any extension that is longer than the band before allows, and at most `up_to`."""

    up_to: float
    verdict: str
    is_conditional: bool


@dataclass(frozen=True)
class Trial:
    """Every verdict at one gamma and confidence, so that the page only has to look one up."""

    gamma: float
    confidence: float
    supported: float | None
    refused_beyond: float
    bands: tuple[Band, ...]

    @classmethod
    def of(cls, evidence: Sequence[Evidence], gamma: float, confidence: float) -> "Trial":
        whole = judge(evidence, math.inf)
        unconditional = min(row.unconditional for row in evidence)
        edges = sorted({unconditional, whole.supported or 0.0, whole.refused_beyond, math.inf} - {0.0})
        verdicts = ((edge, judge(evidence, edge)) for edge in edges)
        bands = tuple(Band(edge, verdict.word, verdict.is_conditional) for edge, verdict in verdicts)
        return cls(gamma, confidence, whole.supported, whole.refused_beyond, bands)


@dataclass(frozen=True)
class Stretch:
    """The trials for extensions that concern the same groups. A longer one takes in an older group."""

    above: float
    up_to: float
    trials: tuple[Trial, ...]


@dataclass(frozen=True)
class LeadTest:
    """The failure-free running that would settle an extension. The figures are None if none would."""

    reason: Message
    units: int | None = None
    age: float | None = None  # that the oldest of them reaches
    further: float | None = None  # for each
    chance: float | None = None  # of passing
    date: str = ""  # on which it would be done, at present usage
    in_time: bool | None = None  # for the next line unit to reach the limit
    # Where it is not:
    more_units: int | None = None  # that would make it so
    next_stage: float | None = None  # the extension that could be signed by then
    next_stage_date: str = ""


@dataclass(frozen=True)
class Extension:
    """Of one limit, and on its counter."""

    assigned_life: float | None = None
    requested: float | None = None
    supported: float | None = None
    refused_beyond: float | None = None
    verdict: str = ""  # none where none was asked for
    reason: Message = NOTHING
    condition: Message = NOTHING  # that a grant depends on
    evidence: tuple[Evidence, ...] = ()
    binding: Evidence | None = None  # the row that gives the reason
    lead_test: LeadTest | None = None
    stretches: tuple[Stretch, ...] = ()  # the first is that of the request
    counter: str = ""  # as it is shown
    since: str = NEW
    task: str = RETIRE
    failures: int = 0  # that it was judged on
    at_age: float | None = None  # the usual age on the model's clock of a unit that reaches the limit

    @property
    def trials(self) -> tuple[Trial, ...]:
        return self.stretches[0].trials if self.stretches else ()

    @property
    def unit(self) -> str | None:
        return None if self.counter == AGE else self.counter

    @property
    def limit_in_words(self) -> Message:
        return on_limits.counter(name=self.counter, since=self.since)

    @property
    def key(self) -> tuple[str, str, str]:
        return self.counter, self.since, self.task


@dataclass(frozen=True)
class Watched:
    """A signed decision, judged again."""

    number: int
    state: str
    supported: float | None
    what_changed: Message


def deciding(requests: Sequence[Extension]) -> Extension:
    """The whole is granted only if each is. Return the worst, and of those the one with least to spare."""

    def rank(one: Extension) -> tuple[int, float]:
        order = (DO_NOT_EXTEND, NOT_ENOUGH_EVIDENCE, EXTEND, SIGNED).index(one.verdict)
        return order, (one.supported or 0) / (one.requested or 1)

    return min(requests, key=rank)
