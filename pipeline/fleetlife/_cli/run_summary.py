"""What a run says in the terminal: what is new, what needs a decision, and where the rest is."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetlife._base.language import _
from fleetlife._base.messages import Finding, on_money, sentences
from fleetlife._base.messages.finding import shared
from fleetlife._base.messages.templates import phrase
from fleetlife._base.wording import count, term
from fleetlife._cli.output import Teller

if TYPE_CHECKING:
    from fleetlife._results.fleet_result import FleetResult

_MOST_LINES = 5  # of alerts, of verdicts and of scenarios


def _gist(code: str, part: str, units: str, figures: str) -> tuple[str, ...]:
    """Counts and dates move from month to month, and make no note new."""
    return code, part, units, re.sub(r"[0-9.]+", "", figures)


class NewsTeller(Teller):
    """Tells every warning, but only the notes that the last report did not have."""

    def __init__(self, last_report: Path) -> None:
        super().__init__()
        self._known, self._notes = set[tuple[str, ...]](), dict[Finding, bool]()
        with (
            suppress(OSError, ValueError, KeyError, TypeError, csv.Error),
            (last_report / "findings.csv").open(encoding="utf-8-sig", newline="") as rows,
        ):
            self._known = {
                _gist(*(row[key] for key in ("code", "part", "unit", "figures")))
                for row in csv.DictReader(rows)
            }

    def __call__(self, findings: Iterable[Finding]) -> None:
        findings = list(findings)
        for one in findings:
            if one.level != "warning":
                figures = json.dumps(one.worded_figures, ensure_ascii=False)
                self._notes[one] = _gist(one.code, one.part, "; ".join(one.units), figures) in self._known
        super().__call__(one for one in findings if not self._notes.get(one))

    @property
    def notes(self) -> int:
        return len(shared(self._notes))

    @property
    def untold(self) -> int:
        return len(shared(one for one, is_known in self._notes.items() if is_known))


def summary(fleet: "FleetResult", result: dict[str, Any], untold: int) -> list[tuple[str, str | None]]:
    """Return each line with its style."""
    lines = list(_counts(fleet, result))
    alerts = [
        phrase("Alert: {part} had {recent}", part=name, recent=recent.in_words)
        for name, recent in fleet.alerts.items()
    ]
    for more, own in (
        (_("And {lines:# more alert|# more alerts}, in the report."), alerts),
        (_("And {lines:# more verdict|# more verdicts}, in the report."), _verdicts(fleet)),
        (_("And {lines:# more scenario|# more scenarios}, in the report."), _money(fleet)),
    ):
        lines += own[:_MOST_LINES] + [phrase(more, lines=own[_MOST_LINES:])] * (len(own) > _MOST_LINES)
    if untold:
        lines.append(
            phrase(
                "{notes:# note is|# notes are} as before: see Checks and assumptions in the report.",
                notes=untold,
            )
        )
    lines += [phrase("Archived: {archived}", **result), phrase("Report: {report}", **result)]
    return [(line, "bold" if at in (0, len(lines) - 1) else None) for at, line in enumerate(lines)]


def _counts(fleet: "FleetResult", result: dict[str, Any]) -> Iterator[str]:
    yield phrase(
        "As of {as_of}: {units_in_service:# unit|# units} in service, "
        "{failures:# failure|# failures} on record.",
        **result,
    )
    yield phrase(
        "{parts:# part|# parts}, {anew:count} fitted anew; {rejected:# row|# rows} rejected.",
        parts=result["parts"],
        anew=len(result["refitted"]),
        rejected=len(fleet.rejected),
    )
    if result["due_in_90_days"]:
        yield phrase(
            "Overdue: {overdue:count}. Due: {due_in_30_days:count} within 30 days, "
            "{due_in_90_days:count} within 90 days, {due_in_horizon:count} within the horizon.",
            **result,
        )
    else:
        yield phrase("Overdue: {overdue:count}. Due: {due_in_horizon:count} within the horizon.", **result)
    if states := [
        f"{term(state)} {count(number)}" for state, number in result["decisions"].items() if number
    ]:
        yield phrase("Signed decisions: {states:all}.", states=states)
    if result["accepted_warnings"]:
        yield phrase("{accepted_warnings:# warning|# warnings} accepted.", **result)


def _verdicts(fleet: "FleetResult") -> list[str]:
    from fleetlife._report.decisions import in_brief, judged_parts
    from fleetlife._results.verdict import deciding

    of_systems = [(one.system, deciding(one.requests)) for one in fleet.on_hosts if one.requests]
    lines = [
        phrase("System {name}: {verdict}. {reason}", name=name, verdict=term(one.verdict), reason=one.reason)
        for name, one in of_systems
    ]
    for name, (part, life) in sorted(judged_parts(fleet).items()):
        verdict = f"{name}: {term(life.decision.verdict)}."
        told = verdict, in_brief(life.decision), life.reason, part.hinge and part.hinge.of_extension
        lines.append(" ".join(map(str, filter(None, told))))
    return lines


def _money(fleet: "FleetResult") -> list[str]:
    from fleetlife._report.money import scenario_totals

    if fleet.budget.total is None:
        return []
    lines = [str(fleet.budget.reason)]
    for one, scenario in zip(scenario_totals(fleet)[1:], fleet.scenarios[1:], strict=True):
        more = one.cost_difference or 0
        cost = on_money.scenario_costs(name=one.scenario, cost=one.cost or 0, more=more > 0, by=abs(more))
        lines.append(str(sentences(cost, *(found.message for found in scenario.findings))))
    return lines
