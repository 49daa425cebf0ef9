"""Each group's own figures, where a part's units do not fail alike."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from fleetlife._assess.life.distribution import B10, bounded, watched_from
from fleetlife._assess.life.prognosis import gamma_life, in_line_service, prognoses
from fleetlife._assess.verdict.support import distinct_cases
from fleetlife._base.messages import Finding, on_groups
from fleetlife._fit.life.attributes import FITTED
from fleetlife._fit.life.groups import HINT, RECENT, Factor, Groups
from fleetlife._fit.life.lives import at_virtual_age
from fleetlife._fit.life.part_life import PartLife
from fleetlife._results.outputs.of_parts import GroupRows
from fleetlife._results.verdict import Extension, judge
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.fitting import LifeFitSettings


def by_group(
    part: str,
    lives: pd.DataFrame,
    states: pd.DataFrame,
    extension: Extension,
    model: PartLife,
    settings: FigureSettings,
) -> GroupRows | None:
    """The shortest lived first. Only the groups that the extension concerns have a verdict."""
    causes, law = model.all_causes, model.law
    if not (causes.effects or causes.groups.of_units) or lives.empty:
        return None
    virtual, count = at_virtual_age(lives, model.kept), lives["count"].to_numpy()
    hazard = law.log_survival(virtual["entry_age"]) - law.log_survival(virtual["age"]) if law else np.nan
    past = pd.DataFrame({"failures": count * lives["failed"], "failures_if_alike": count * hazard})
    present = distinct_cases(states, model)
    gone = distinct_cases(lives, model).assign(count=0)
    cases = pd.concat([present, gone[~gone["group"].isin(present["group"])]], ignore_index=True)
    table = _b10_lives(cases, model, settings).groupby(cases["group"]).median()
    names, table = causes.group_names(lives), table.sort_values("b10", kind="stable")
    youngest = pd.Series(watched_from(lives, settings)).groupby(names).min()
    table[table["b10"] < youngest.reindex(table.index, fill_value=youngest.min())] = np.nan
    table = table.join(past.groupby(names).sum()).fillna(dict.fromkeys(past, 0))
    concerned, requested = {row.group for row in extension.evidence}, extension.requested
    verdicts = [
        judge(extension.evidence, requested or np.inf, name) if name in concerned else None
        for name in table.index
    ]
    table = table.assign(
        part=part,
        in_service=cases["count"].groupby(cases["group"]).sum(),
        fitted_alone=table.index.isin(list(causes.fitted_alone)),
        verdict=[one.word if one and requested else "" for one in verdicts],
        supported_extension=np.array([one and one.supported for one in verdicts], dtype=float),
    )
    return GroupRows.of(table.reset_index())


def _b10_lives(cases: pd.DataFrame, model: PartLife, settings: FigureSettings) -> pd.DataFrame:
    lives = np.full((len(cases), 2), np.nan)
    new = cases.assign(life_age=0.0, repaired_at=0.0, cohort="")
    for rows, prognosis in prognoses(model, new, in_line_service(settings)):
        lives[rows] = np.hstack(
            [prognosis.value(gamma_life, 1 - B10), prognosis.gamma_life_bounds(1 - B10).lower]
        )
    return pd.DataFrame(bounded(lives), columns=["b10", "b10_lower"])


def group_findings(model: PartLife, settings: LifeFitSettings) -> Iterator[Finding]:
    for factor in _worth_naming(model.all_causes.differences):
        column = {FITTED: "installed", RECENT: ""}.get(factor.column, factor.column)
        if factor.too_good:
            yield on_groups.column_foretells_failure(column=column)
        elif not factor.shown:
            yield on_groups.units_may_differ(column=column)
        elif factor.column == RECENT:
            yield on_groups.failures_rising(days=factor.edges[0], life_ratio=float(np.exp(-factor.usual[0])))
        elif settings.groups != "auto":
            yield on_groups.groups_used(column=column)
        else:
            usual = pd.Series(factor.usual[:-1]).groupby(factor.names[:-1]).median()
            ratio = float(np.exp(usual.min() - usual.max()))
            yield on_groups.units_differ(
                column=column, worst=usual.idxmax(), best=usual.idxmin(), life_ratio=ratio
            )
    for column, cause in model.unscreened.items():
        yield (
            on_groups.group_column_absent(column=column)
            if cause == "absent"
            else on_groups.column_not_a_group(column=column, cause=cause)
        )


def _worth_naming(differences: Groups) -> Iterator[Factor]:
    """Yield the likeliest account of each cause, unless the lives hardly point to it."""
    for _, rivals in groupby(differences.factors, key=lambda factor: factor.cause):
        if (likeliest := next(rivals)).shown or likeliest.weight > HINT:
            yield likeliest
