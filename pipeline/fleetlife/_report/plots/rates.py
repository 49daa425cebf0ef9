"""The plot of a part's failure rate by month."""

import numpy as np

from fleetlife._base.messages.templates import phrase
from fleetlife._report.formats import day
from fleetlife._report.plots.chart import BLUE, INK, VERMILION, Axis, Dots, Line, Mark, Plot, of_age, thinned
from fleetlife._results.outputs.of_parts import RateRows

_MOST_MONTHS, _MOST_TICKS = 36, 6


def rates_plot(rates: RateRows) -> Plot:
    rates = rates[-_MOST_MONTHS:]
    at = np.arange(1.0 * len(rates))
    seen = rates.failures_per_1000
    explained = (
        1000 * rates.expected_failures / np.where(rates.operating_time > 0, rates.operating_time, np.nan)
    )
    marks: list[Mark] = [
        Line(at, seen, colour=INK, width=0.7),
        Dots(at, seen, phrase("failures")),
        Line(at, explained, phrase("explained by the units' ages"), BLUE),
        Dots(at[rates.alert], seen[rates.alert], phrase("alert"), VERMILION, "^", size=7),
    ]
    if (rates.unscheduled_removals > rates.failures).any():
        marks.append(Line(at, rates.removals_per_1000, phrase("unscheduled removals"), VERMILION, "--"))
    ticks = list(zip(at.tolist(), map(day, rates.month), strict=True))[::-1][thinned(len(rates), _MOST_TICKS)]
    return Plot(
        phrase("Failure rate by month"),
        phrase("With few failures, single months swing widely by chance."),
        Axis(phrase("Month"), ticks=ticks),
        Axis(phrase("Per {time}", time=of_age(1000, rates.age_unit[0])), 0),
        marks,
    )
