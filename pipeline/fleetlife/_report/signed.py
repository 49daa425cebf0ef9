"""The signed decisions as the report lists them."""

from fleetlife._base.messages import on_decisions
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.of_decisions import DecisionRow
from fleetlife._results.outputs.words import IN_DOUBT, WITHDRAWN
from fleetlife._results.verdict import Watched
from fleetlife._settings.decisions import Signed


def decision_rows(fleet: FleetResult) -> list[DecisionRow]:
    return [_row(one, _as_it_stands(one, fleet)) for one in fleet.manifest.decisions.signed]


def _as_it_stands(decision: Signed, fleet: FleetResult) -> Watched:
    number, part = decision.number, fleet.parts.get(decision.subject)
    if ended := fleet.manifest.decisions.withdrawal_of(decision):
        told = on_decisions.withdrawn(
            number=number, by=ended.withdrawn_by, day=str(ended.withdrawn_on), reason=ended.reason
        )
        return Watched(number, WITHDRAWN, None, told)
    of_systems = (one for system in fleet.on_hosts for one in system.watched)
    found = (
        one
        for one in (*(part.life.watched if part and part.life else ()), *of_systems)
        if one.number == number
    )
    return next(found, Watched(number, IN_DOUBT, None, on_decisions.no_lives()))


def _row(decision: Signed, watched: Watched) -> DecisionRow:
    return DecisionRow(
        number=decision.number,
        subject=decision.subject,
        counter=decision.counter,
        since=decision.since,
        task=decision.task,
        old_limit=decision.old_limit,
        new_limit=decision.new_limit,
        signed_on=str(decision.signed_on),
        signed_by=decision.signed_by,
        state=watched.state,
        what_changed=str(watched.what_changed),
        supported_then=decision.supported,
        supported_now=watched.supported,
        beyond_support=decision.beyond_support,
        reason=decision.reason,
        reference=decision.reference,
        conditions=decision.conditions,
        report=decision.report,
    )


def decisions_in_force(fleet: FleetResult) -> list[tuple[str, int]]:
    """The subject and the number of each."""
    kept = fleet.manifest.decisions
    return [(one.subject, one.number) for one in kept.signed if not kept.withdrawal_of(one)]
