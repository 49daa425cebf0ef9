"""Assesses a part by age: its units' residual life, the extension verdict, spares and replacement."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Note, Outlook
from fleetlife._core.tables import PartData
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.cohorts import lead_operation
from fleetlife.assess._life.covariates import covariate_findings
from fleetlife.assess._life.figures import curve_ages, describe
from fleetlife.assess._life.forecast import forecast
from fleetlife.assess._life.modes import mode_findings
from fleetlife.assess._life.repairs import repair_findings
from fleetlife.assess._life.replacement import replacement_findings
from fleetlife.assess._life.units import unit_outlook, unit_states
from fleetlife.assess._life.verdict import request, verdict
from fleetlife.assess._life.wear_limits import WearLimits
from fleetlife.assess._roster import Roster
from fleetlife.fit._life.entry import BEGINS_IN_MID_LIFE
from fleetlife.fit._life.history import part_lives, virtual_sample
from fleetlife.fit._life.model import PartLife


def assess_life(
    part: PartData, roster: Roster, model: PartLife, settings: PartSettings, wear: Outlook | None = None
) -> Outlook:
    """The outlook by age. Each bound is one-sided at `confidence`. A part's ages are in line service, and
    virtual ages where it is repaired. A missing figure is None in the summary and NaN in a table.
    `wear` is the outlook by readings, which can stand against an extension.

    Further columns of the units: life_reach (the age at the end of the gamma residual life, as a multiple of
    the oldest observed age) and next_failure_lower; for a repaired part also next_failure_mean,
    next_failure_gamma, virtual_age and repairs_left. `failure_probability` is of the next failure.

    Summary keys (each `*reason` and `lead_test` is a sentence, or ""):

    - always: failures, suspensions, distribution, status, reason, parameters, formula, rivals, poor_fit,
      regime, regime_reason, b10, b10_lower, mean_life, oldest_age, distinct_from_wear; assigned_life and
      extension (on the part's clock), verdict, verdict_reason, supported_extension; lead_test,
      lead_test_units, lead_test_age, lead_test_further; replacement (replace_at_age, run_to_failure or ""),
      replacement_age, replacement_reason
    - with the probability tables: paper, paper_log_age, survival_method (Kaplan–Meier or Turnbull)
    - with `forecast`: spares_expected, spares_lower, spares_upper (over the whole horizon)
    - with `replacement_costs`: replacement_cost_rate, run_to_failure_cost_rate
    - with `cohorts`: lead_ahead, lead_caught_up (a date), lead_log_rank_p, lead_differs, lead_reason
    - for a repaired part: repair, age_kept, age_kept_lower, age_kept_upper, trend, repair_reason
    - with `covariates`: covariate_formula, covariate_law (at the reference conditions)

    Tables, each only where it has something to show:

    - ranking: distribution, parameters, log_likelihood, aicc, behind, plausible, reason
    - parameters: parameter, estimate, lower, upper
    - b_lives: failed (a share), life, life_lower, life_upper
    - life_curves: age, survival, survival_lower, survival_upper, hazard, mean_residual_life,
      gamma_residual_life, gamma_residual_life_lower. Weibayes has only the bounds.
    - survival_steps: age, survival (from that age on)
    - probability_points: age, failed, height; probability_ticks: failed, height;
      probability_line: age, failed, height, lower_height, upper_height
    - forecast: period, month ("2026-07"; "" where usage is unknown), operating_time (the period's end, only
      where usage is unknown), failures, expiries, total, lower, upper, cumulative, cumulative_lower,
      cumulative_upper. The interval is central and holds the share `confidence`.
    - replacement_costs: age, cost_rate
    - modes: mode, distribution, parameters, regime, failures, b10, b10_lower, mean_life, by_readings, reason;
      mode_curves: age, mode, survival. The last mode is the combination of all.
    - cohorts: cohort, in_service, failures, operating_time, oldest_age, usage_per_day
    - trend_tests: test, against, statistic, p_value
    - repair_models: repair, age_kept, log_likelihood, aic, chosen
    - mcf: age, mcf, lower, upper, fitted (failures per unit since new or renewal)
    - covariates: term, baseline, coefficient, lower, upper, life_ratio (per unit of the term), p_value,
      reference
    """
    # Ages must be on the scale that the model was fitted on, whatever has been set since.
    settings = settings.model_copy(update={"lead_severity": model.lead_severity})
    lives, states = part_lives(part.operating, settings), unit_states(part, roster, model, settings)
    outlook = unit_outlook(part, states, model, settings)
    ages = curve_ages(model.estimate, sum(filter(None, request(settings))))
    described = describe(model.estimate, virtual_sample(lives, model.kept), ages, settings)
    if model.all_causes.effects:
        # Units under different conditions are a mixture, which the pooled law is not expected to describe.
        described = replace(
            described, notes=tuple(note for note in described.notes if note.level != "warning")
        )
    if part.operating.empty:
        described |= Findings({"reason": "The part has no operating log."})
    findings = (
        described
        | verdict(
            lives, states, model, settings, WearLimits.of(wear, part, roster, settings) if wear else None
        )
        | _missing_history(model)
        | forecast(states, roster.as_of, model, settings)
        | replacement_findings(lives if states.empty else states, model, settings)
        | lead_operation(lives, states, roster.as_of, model, settings)
        | mode_findings(model, ages, settings)
        | repair_findings(lives, model, settings)
        | covariate_findings(lives, model.all_causes, settings)
        | outlook.findings
    )
    tables = {name: _finite(table) for name, table in findings.tables.items() if len(table)}
    return replace(outlook, findings=replace(findings, tables=tables))


def _missing_history(model: PartLife) -> Findings:
    if model.from_first_rows is None:
        return Findings()
    text = f"{BEGINS_IN_MID_LIFE} Set `watched_from: first_row`, or `new` if the log is complete."
    return Findings(notes=(Note("warning", text),))


def _finite(table: pd.DataFrame) -> pd.DataFrame:
    """An open bound is infinite, which cannot be drawn."""
    endless = [
        name for name, column in table.items() if column.dtype == float and np.isinf(column.array).any()
    ]
    return (
        table.assign(**{name: table[name].mask(np.isinf(table[name])) for name in endless})
        if endless
        else table
    )
