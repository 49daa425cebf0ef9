"""Fits a part's life models, with the failures that its readings predict set apart."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Bools
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_fits
from fleetlife._fit.life.attributes import FITTED, PERIODS, columns_to_screen, with_periods
from fleetlife._fit.life.clock_choice import weighed_clocks
from fleetlife._fit.life.clocks import Clock
from fleetlife._fit.life.cohorts import compare_cohorts, harsher_cohort, in_cohort
from fleetlife._fit.life.covariates import fit_effects
from fleetlife._fit.life.groups import NO_GROUPS, Groups
from fleetlife._fit.life.lives import (
    at_virtual_age,
    chance_of_missing_failures,
    from_first_rows,
    part_lives,
    scaled,
    severity,
    virtual_sample,
)
from fleetlife._fit.life.part_life import LIKELIER, Ageing, Causes, PartLife, best_of
from fleetlife._fit.life.repairs import fit_repairs, law_after_repair
from fleetlife._fit.life.screening import find_groups
from fleetlife._fit.wear.failures import Levels, wear_modes, worn_out
from fleetlife._fleet.part_data import PartData
from fleetlife._models.life.borrowing import Experience
from fleetlife._models.life.estimate import AUTO, FEWEST_FAILURES, LifeEstimate, estimate_life
from fleetlife._models.life.law_sample import NEGLIGIBLE
from fleetlife._models.life.likelihood import log_likelihood_of
from fleetlife._settings.fitting import FitSettings

NO_MODE, RARE_MODES = "(no mode logged)", "(other modes)"
_MOST_MODES = 8  # rarer ones are pooled; a limit on time
_FEWEST_APART = 8  # a judgement: the failed units that a group needs for a law of its own
_MOST_APART = 8  # such groups; a limit on time
_CLEARLY_BETTER = 4.0  # in AIC: with about seven times the support, a law of its own has half the weight


# From lives at the reference, the share of age that repair keeps, and their fit as all alike.
GroupFinder = Callable[[pd.DataFrame, float, LifeEstimate], Groups]


def fit_part_life(part: PartData, settings: FitSettings, levels: Levels = ()) -> PartLife:
    """`levels` has what the readings say of each failure."""
    leading, *others = weighed_clocks(part.operating, settings)
    alike = settings.model_copy(update={"groups": "none"})
    rivals = tuple(fit_on_clock(part, clock, alike, levels) for clock in others)
    return replace(fit_on_clock(part, leading, settings, levels), on_other_clocks=rivals)


def fit_on_clock(part: PartData, clock: Clock, settings: FitSettings, levels: Levels = ()) -> PartLife:
    log = clock.log_of(part.operating)
    columns, unscreened = columns_to_screen(log, settings)
    lives = part_lives(log, settings, columns)
    if columns and settings.groups == "auto" and lives["failed"].any():
        lives = with_periods(lives, log, settings, severity(lives, settings.lead_severity))
    finder = partial(find_groups, columns=columns, named=settings.groups != "auto")
    modes = wear_modes(part, settings)
    worn = worn_out(lives, levels) if clock.is_age else _worn_out_on_clock(part, lives, settings, levels)
    # One or two failures give only Weibayes bounds, which would swamp what the readings know.
    few = len(part.paths) > 0 and 0 < lives["count"] @ lives["failed"] < FEWEST_FAILURES
    by_wear = worn | lives["mode"].isin(modes).to_numpy() if modes or few or worn.any() else None
    if worn.any():
        modes = ("", *modes)  # for failures with no mode logged
    model = fit_lives(lives, settings, by_wear, finder)
    return replace(model, unscreened=unscreened, wear_modes=modes, clock=clock)


def _worn_out_on_clock(part: PartData, lives: pd.DataFrame, settings: FitSettings, levels: Levels) -> Bools:
    """Readings go by the log's own ages. A unit's failures are in the same order on every clock."""
    if not levels:
        return np.zeros(len(lives), dtype=bool)
    by_age = part_lives(part.operating, settings)
    own, worn = (
        pd.MultiIndex.from_arrays([one["unit"], one["failed"].groupby(one["unit"]).cumsum()])
        for one in (lives, by_age)
    )
    return lives["failed"].to_numpy() & own.isin(worn[worn_out(by_age, levels)])


def fit_lives(
    lives: pd.DataFrame,
    settings: FitSettings,
    by_wear: Bools | None = None,
    finder: GroupFinder = lambda *_: NO_GROUPS,
) -> PartLife:
    """`lives` is from `part_lives`. `by_wear` marks those that ended as the readings would have foretold."""
    repairs = fit_repairs(lives, settings)
    shares = repairs.shares if repairs else [0.0]
    pooled = _fit_ageing(lives, shares, settings)
    others = late = None

    def of_other_lives(rows: pd.DataFrame) -> Causes:
        return _fit_causes(rows, _fit_ageing(rows, shares, settings), finder, settings)

    missing = chance_of_missing_failures(lives, best_of(pooled).law) if settings.watched_from is None else 0.0
    if missing > NEGLIGIBLE:
        watched = from_first_rows(lives)
        late = _with_covariates(Causes(_fit_ageing(watched, shares, settings)), watched, settings)
    if missing > LIKELIER:
        # The missing failures would pass for a change with the calendar.
        lives = lives.assign(**{name: np.nan for name in (FITTED, *PERIODS) if name in lives})
    all_causes = _fit_causes(lives, pooled, finder, settings)
    if by_wear is not None:
        others = of_other_lives(_counting(lives, ~by_wear))
    model = PartLife(
        all_causes,
        modes=_fit_modes(lives, shares[0], settings),
        repairs=repairs,
        lead_severity=settings.lead_severity,
        cohort_test=compare_cohorts(at_virtual_age(lives, shares[0])),
        other_causes=others,
        from_first_rows=late,
        first_rows_weight=missing if late else 0.0,
    )
    return model.borrowing(stated_experience(settings), None)


def _fit_causes(lives: pd.DataFrame, pooled: Ageing, finder: GroupFinder, settings: FitSettings) -> Causes:
    """Covariates first, then the groups that they leave unexplained, then the cohorts."""
    plain = _with_covariates(Causes(pooled), lives, settings)
    kept, at_reference = next(iter(plain.at_reference)), plain.rescaled(lives)
    found = finder(at_reference, kept, plain.at_reference[kept])
    causes = replace(_with_groups(plain, found.shown, lives, settings), differences=found)
    if found.of_units:
        at_mean_paces = scaled(at_reference, found.mean_pace(at_reference))
        causes = replace(
            causes, evidence=tuple(virtual_sample(at_mean_paces, kept).condensed for kept in pooled)
        )
    return _with_own_fits(causes, causes.rescaled(lives), settings)


def stated_experience(settings: FitSettings) -> Experience | None:
    if (prior := settings.prior) is None:
        return None
    return Experience(prior.shape, prior.b10 or prior.mean_life, 0.1 if prior.b10 else None)


def _with_covariates(causes: Causes, lives: pd.DataFrame, settings: FitSettings) -> Causes:
    if not settings.covariates or lives.empty:
        return causes
    try:
        virtual = at_virtual_age(lives, next(iter(causes.pooled)))
        effects = fit_effects(virtual, settings.covariates, settings.distribution)
    except FleetlifeError as refusal:
        return replace(causes, no_effects=refusal.message)
    adjusted = _adjusted(replace(causes, effects=effects), lives, settings)
    return adjusted or replace(causes, no_effects=on_fits.no_fit_with_covariates())


def _with_groups(causes: Causes, groups: Groups, lives: pd.DataFrame, settings: FitSettings) -> Causes:
    grouped = replace(causes, groups=groups)
    return (_adjusted(grouped, lives, settings) or causes) if groups.of_units else grouped


def _adjusted(causes: Causes, lives: pd.DataFrame, settings: FitSettings) -> Causes | None:
    adjusted = _fit_ageing(causes.rescaled(lives), list(causes.pooled), settings)
    return replace(causes, adjusted=adjusted) if best_of(adjusted).law else None


def _with_own_fits(causes: Causes, lives: pd.DataFrame, settings: FitSettings) -> Causes:
    """`lives` are at the reference."""
    shares = list(causes.pooled)
    cohort, weight = harsher_cohort(at_virtual_age(lives, shares[0]))
    if weight > NEGLIGIBLE:
        alone = _fit_ageing(lives[in_cohort(lives, cohort)], shares, settings)
        causes = replace(causes, cohort=cohort, harsher=alone, own_weights={cohort: weight})
    apart = [] if causes.harsher_cohort else list(_fit_apart(causes, lives, settings))
    return replace(
        causes,
        apart={name: ageing for name, _, ageing in apart},
        own_weights=causes.own_weights | {name: weight for name, weight, _ in apart},
    )


def _fit_apart(
    causes: Causes, lives: pd.DataFrame, settings: FitSettings
) -> Iterator[tuple[str, float, Ageing]]:
    """A pace only stretches a life. A group with enough failed units may show a law of its own."""
    if not (causes.adjusted and (shared := best_of(causes.adjusted).law)):
        return
    names, shares = causes.group_names(lives), list(causes.adjusted)
    failed = lives.assign(group=names)[lives["failed"]].drop_duplicates("unit")
    failures = failed["count"].groupby(failed["group"]).sum().drop("", errors="ignore")
    for name in failures[failures >= _FEWEST_APART].nlargest(_MOST_APART).index:
        own = _fit_ageing(lives[names == name], shares, settings)
        if best_of(own).law:
            # Of the shared law, the group has paid only for its pace.
            shared_aic = 2 - 2 * log_likelihood_of(shared, virtual_sample(lives[names == name], shares[0]))
            yield (
                name,
                float(special.expit((shared_aic - best_of(own).ranking[0].aicc - _CLEARLY_BETTER) / 2)),
                own,
            )


def _fit_ageing(lives: pd.DataFrame, shares: list[float], settings: FitSettings) -> Ageing:
    ageing: Ageing = {}
    for kept in shares:
        distribution: str = settings.distribution
        if kept and lives["count"] @ lives["failed"] >= FEWEST_FAILURES:
            distribution = law_after_repair(distribution)
        ageing[kept] = estimate_life(
            virtual_sample(lives, kept), distribution, settings.weibayes_shape, settings.unseen_wear_out
        )
    return ageing


def _fit_modes(lives: pd.DataFrame, kept: float, settings: FitSettings) -> dict[str, LifeEstimate]:
    """Each mode with the others as suspensions. Those too rare to fit share a constant rate."""
    if not lives["mode"].to_numpy().any():
        return {}
    failed = lives[lives["failed"] & (lives["age"] > 0)]
    failures = failed["count"].groupby(failed["mode"]).sum().sort_values(ascending=False, kind="stable")
    common = failures[failures >= FEWEST_FAILURES].index[:_MOST_MODES]
    if len(failures) < 2 or common.empty:
        return {}
    groups = {mode or NO_MODE: [mode] for mode in common}
    if rare := list(failures.index.difference(common)):
        groups[(rare[0] or NO_MODE) if len(rare) == 1 else RARE_MODES] = rare
    distribution = AUTO if settings.distribution == "bathtub" else settings.distribution
    return {
        name: estimate_life(
            virtual_sample(_counting(lives, lives["mode"].isin(modes)), kept),
            distribution if failures[modes].sum() >= FEWEST_FAILURES else "exponential",
            unseen_wear_out=settings.unseen_wear_out,
        )
        for name, modes in groups.items()
    }


def _counting(lives: pd.DataFrame, wanted: pd.Series | Bools) -> pd.DataFrame:
    """Unwanted failures become suspensions, at the last age at which the unit is known to have worked."""
    dropped = lives["failed"] & ~wanted
    age = lives["age"].mask(dropped & lives["last_good_age"].notna(), lives["last_good_age"])
    return lives.assign(failed=lives["failed"] & wanted, age=age)
