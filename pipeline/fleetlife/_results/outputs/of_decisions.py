"""The tables of verdicts, systems and signed decisions."""

from dataclasses import dataclass
from typing import Annotated

from fleetlife._base.arrays import Floats, Ints, Texts
from fleetlife._base.messages.columns import (
    Messages,
)
from fleetlife._base.table import Table
from fleetlife._results.outputs.words import (
    DECISION_STATES,
    SIGNED,
    VERDICTS,
)


@dataclass(frozen=True)
class VerdictRow:
    subject: Annotated[str, "The part type, or the system."]
    counter: Annotated[str, "What the limit counts. The row's figures are in this."]
    since: Annotated[str, "From when."]
    limit: Annotated[float | None, "The limit's value; the usual one, where units have their own."]
    extension: Annotated[float | None, "The extension requested."]
    verdict: Annotated[
        str, "`extend`, `do_not_extend` or `not_enough_evidence`; or `signed`.", (*VERDICTS, SIGNED)
    ]
    supported_extension: Annotated[float | None, "The largest extension that the data support."]
    refused_extension: Annotated[float | None, "The data rule out any extension longer than this."]
    task: Annotated[str, "What falls due at the limit: `retire`, `overhaul` or `inspect`."]
    failures: Annotated[int, "The failures that it was judged on."]
    rests_on: Annotated[str, "The evidence that decides."]
    reason: Annotated[str, "The reason for the verdict."]
    condition: Annotated[str, "What must hold for `extend` to stand, if anything."]
    lead_test: Annotated[str, "Where evidence is short, the failure-free running that would settle it."]
    lead_test_further: Annotated[float | None, "How much further each lead unit must run, in `age_unit`."]
    lead_test_date: Annotated[str, "The day on which that would be done."]


@dataclass(frozen=True, eq=False)
class SystemRows(Table):
    system: Annotated[Texts, "The system."]
    host: Annotated[Texts, "The aircraft or object."]
    further: Annotated[
        Floats, "The running that is judged: the extension, or with none the planning horizon."
    ]
    survival: Annotated[Floats, "The chance of running that with no loss of function, and with no repair."]
    survival_lower: Annotated[Floats, "Its lower bound at `confidence`."]
    mean_residual_life: Annotated[Floats, "The expected time to a loss of function, with no repair."]
    gamma_residual_life: Annotated[Floats, "The time that the share `gamma` of such systems outlast."]
    gamma_residual_life_lower: Annotated[Floats, "Its lower bound."]
    failures_per_1000: Annotated[
        Floats, "Failures of its units in 1,000 of operating time, at their ages now."
    ]
    failures_per_1000_at_end: Annotated[Floats, "The same at the end of `further`."]
    failures_per_1000_upper: Annotated[Floats, "The upper bound on the greater of those."]
    verdict: Annotated[Texts, "`extend`, `do_not_extend` or `not_enough_evidence`; empty with no request."]
    limited_by: Annotated[Texts, "The part that is missing, or reaches a limit, or else adds most risk."]
    replace: Annotated[Texts, "The cheapest set of units whose replacement would earn `extend`."]
    replacement_cost: Annotated[Floats, "Its cost, where all the system's parts have a `planned_cost`."]
    reason: Annotated[Messages, "Why the verdict is not `extend`, or what it depends on."]
    replacements: Ints


@dataclass(frozen=True)
class DecisionRow:
    number: Annotated[int, "Its entry in decisions.yaml."]
    subject: Annotated[str, "The part type, or the system."]
    counter: Annotated[str, "What the limit counts. The row's figures are in this."]
    since: Annotated[str, "From when."]
    task: Annotated[str, "What falls due at the limit."]
    old_limit: Annotated[float, "The limit before."]
    new_limit: Annotated[float, "The limit that was signed."]
    signed_on: Annotated[str, "The day from which it counts."]
    signed_by: Annotated[str, "Who decided."]
    state: Annotated[
        str,
        "By today's data it `stands`, is `in_doubt` or is `refuted`; or it was `withdrawn`.",
        DECISION_STATES,
    ]
    what_changed: Annotated[str, "The evidence then and now, or who withdrew it."]
    supported_then: Annotated[float, "The extension that the data supported at signing."]
    supported_now: Annotated[float | None, "What they support today, from the same old limit."]
    beyond_support: Annotated[bool, "True where more was signed than the report supported."]
    reason: Annotated[str, "The reason given for that."]
    reference: Annotated[str, "The number of the paper that records it."]
    conditions: Annotated[str, "What it depends on."]
    report: Annotated[str, "The archived report that it was signed on."]
