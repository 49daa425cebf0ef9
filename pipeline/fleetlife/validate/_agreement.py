"""Checks that the exports of one table agree in their columns, as headers change from month to month."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fleetlife._core.results import Note
from fleetlife._core.wording import some
from fleetlife._errors import FleetlifeError
from fleetlife._settings.inputs import TableInput
from fleetlife.ingest._sheet import quoted
from fleetlife.ingest._store import Source
from fleetlife.validate._exports import in_order
from fleetlife.validate._limits import Limit
from fleetlife.validate._spelling import parameter_key

_MOST_DOUBTS = 5
# What comes of an export that lacks a role which the others have.
_WITHOUT = {
    "operating": {
        "unit": "its rows count as further units",
        "part": "its rows count as a part of their own",
        "event": "all its rows count as failures",
        "date": "its rows cannot be placed in time",
    },
    "measurements": {"unit": "its readings count as those of one unit"},
}


def check_roles(table: str, logs: Sequence[Source], settings: TableInput) -> Iterator[Note]:
    """A header that is no longer recognised must not turn this month's units into new ones."""
    logs = [log for log in logs if log.table == table and log.rows]
    for role, outcome in _WITHOUT[table].items():
        having = [log for log in logs if role in log.columns]
        lacking = [log for log in logs if role not in log.columns]
        if not (having and lacking) or settings.may_lack(role) or (role == "part" and settings.part):
            continue
        finding = f"no column is recognised as the {role}, unlike in {having[0].label}, so {outcome}."
        cure = f"Under `inputs.{table}` set `columns: {{{role}: ['{having[0].columns[role]}', HEADER]}}`"
        for log in lacking:
            # An old history often has no dates, and nothing is counted twice for want of them.
            if role != "date" and (new := _new_headers(log, having)):
                raise FleetlifeError(
                    f"{log.label}: {finding} {cure}, where HEADER is the right one of {quoted(new)}, "
                    "or null if this file has none."
                )
        if role != "event":  # reading has warned of that
            names = some([log.label for log in lacking], 1)
            yield Note("warning", f"{names}: {finding} {cure}, with null for HEADER if there is none.")


def _new_headers(log: Source, others: Sequence[Source]) -> list[str]:
    """The headers that `log` alone has, if it is otherwise like one of the others."""
    if not any(log.columns.keys() <= other.columns.keys() for other in others):
        return []
    known = {header for other in others for header in other.spare}
    return [header for header in log.spare if header not in known]


def check_parameters(logs: Sequence[Source], limits: dict[str, list[Limit]]) -> Iterator[Note]:
    """A renamed parameter would leave its limit with the old readings only."""
    ordered = [log for log, _ in in_order([log for log in logs if log.table == "measurements"], None)]
    first: dict[str, dict[str, int]] = defaultdict(dict)
    last: dict[str, dict[str, int]] = defaultdict(dict)
    for at, log in enumerate(ordered):
        for part, share in log.parts.items():
            for name in share.parameters:
                first[part].setdefault(name, at)
                last[part][parameter_key(name)] = at
    doubts = set()
    for part, own in limits.items():
        limited = {parameter_key(limit["parameter"]): limit["parameter"] for limit in own}
        doubts |= {
            (ordered[at].label, name, old)
            for name, at in first[part].items()
            for key, old in limited.items()
            if at > last[part][key] and parameter_key(name) not in limited
        }
    for label, name, old in sorted(doubts)[:_MOST_DOUBTS]:
        yield Note(
            "warning",
            f"{label}: '{name}' is new and has no limit, and the readings of '{old}' end before it. "
            f"If they are one, set `inputs.measurements.parameters: {{'{name}': '{old}'}}`.",
        )
