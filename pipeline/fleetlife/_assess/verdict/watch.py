"""Judges each signed decision again, by today's data."""

from dataclasses import replace

from fleetlife._base.messages import Finding, Message, on_decisions, sentences
from fleetlife._results.outputs.words import DO_NOT_EXTEND, EXTEND, IN_DOUBT, REFUTED, SIGNED, STANDS
from fleetlife._results.verdict import DOUBT, Extension, Watched
from fleetlife._settings.decisions import Signed


def watched(decision: Signed, again: Extension) -> tuple[Watched, list[Finding]]:
    """`again` is the verdict on what was signed, from the limit as it was before."""
    state = {EXTEND: STANDS, DO_NOT_EXTEND: REFUTED}.get(again.verdict, IN_DOUBT)
    changed = on_decisions.state(
        state=state,
        extension=decision.extension,
        then=decision.supported,
        now=again.supported or 0,
        failures_then=decision.failures,
        failures_now=again.failures,
        age_unit=again.unit,
    )
    if again.binding and again.binding.source == DOUBT:
        changed = sentences(changed, again.reason)
    found = Watched(decision.number, state, again.supported, changed)
    return found, [] if state == STANDS else [warning_on(decision, found, again.unit)]


def warning_on(decision: Signed, found: Watched, unit: str | None) -> Finding:
    """For a decision that no longer stands."""
    warn = on_decisions.decision_refuted if found.state == REFUTED else on_decisions.decision_in_doubt
    return warn(number=decision.number, limit=decision.new_limit, state=found.what_changed, age_unit=unit)


def shown_as_signed(decision: Signed, again: Extension, found: Watched) -> Extension:
    return replace(
        again, verdict=SIGNED, reason=sentences(in_words(decision), found.what_changed), lead_test=None
    )


def in_words(decision: Signed) -> Message:
    limit = Extension(counter=decision.counter, since=decision.since)
    return on_decisions.signed(
        number=decision.number,
        counter=limit.limit_in_words,
        old=decision.old_limit,
        new=decision.new_limit,
        by=decision.signed_by,
        day=str(decision.signed_on),
        reason=decision.reason if decision.beyond_support else "",
        age_unit=limit.unit,
    )
