"""Columns beside readings that show a service, such as an oil change: a mark, or a counter that resets."""

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._fleet.tables import SERVICED, SINCE_SERVICE
from fleetlife._ingest.cells.columns import EXTRA, Cells
from fleetlife._ingest.cells.events import word, words_in
from fleetlife._ingest.cells.vocabulary import NO, SERVICE_WORDS, YES
from fleetlife._ingest.layout.roles import Roles, holds_numbers, spare_headers, words_of
from fleetlife._ingest.layout.values import Values
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import MeasurementsInput

# Judgements of what a counter that resets looks like, from one row of a unit to the next.
_SLACK = 0.05  # how far its gain may differ from that of the age, as a share
_OFTEN = 0.25  # the least share of steps in which it gains what the age does
_NEARLY_ALWAYS = 0.9  # the least share in which it does that, or starts again


def service_columns(sheet: Sheet, roles: Roles, settings: MeasurementsInput) -> Roles:
    """Return the columns that show a service. One that the settings do not name may also be a parameter."""
    found = {role: roles[role] for role in ("since_service", "serviced") if role in roles}
    for header in spare_headers(sheet, roles) if not sheet.in_memory else ():
        words = words_in(sheet, header) if SERVICE_WORDS & {*words_of(header)} else None
        if words and words <= YES | NO:
            found.setdefault("serviced", header)
        elif {"unit", "age"} <= roles.keys() and _resets(sheet, roles, header):
            found.setdefault("since_service", header)
    return {role: header for role, header in found.items() if not settings.leaves_out(role)}


@np.errstate(all="ignore")  # a cell may be infinite
def _resets(sheet: Sheet, roles: Roles, header: str) -> bool:
    """Whether the column gains what the age does, or else has started again since the unit's last row."""
    if not holds_numbers(sheet, header):
        return False
    values = Values(sheet)
    age, unit = values.numbers(roles["age"]), values.text(roles["unit"])
    rows = age.to_frame("age").assign(unit=unit, since=values.numbers(header)).dropna()
    rows = rows.drop_duplicates(["unit", "age"]).sort_values("age")
    gains = rows.groupby("unit").diff().dropna()
    keeps_pace = (gains["since"] - gains["age"]).abs() <= _SLACK * gains["age"]
    restarts = ~keeps_pace & rows["since"][gains.index].between(0, (1 + _SLACK) * gains["age"])
    return bool(
        restarts.any() and keeps_pace.mean() >= _OFTEN and (keeps_pace | restarts).mean() >= _NEARLY_ALWAYS
    )


def read_service(cells: Cells, columns: Roles) -> dict[str, Floats]:
    """A cell that cannot be read costs no reading."""
    found = {}
    if header := columns.get("since_service"):
        found[EXTRA + SINCE_SERVICE] = cells.branch().measured(header, clock=True).values
    if header := columns.get("serviced"):
        marks = cells.text(header)
        found[EXTRA + SERVICED] = marks.isin([one for one in marks.categories if word(one) in YES]).astype(
            float
        )
    return found
