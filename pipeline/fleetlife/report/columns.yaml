# Every column of the report's tables, in order. The workbook's last sheet and the output reference repeat it.
units:
  part: The part type.
  unit: The serial number. A row that had none is numbered.
  host: The aircraft or object that carries the unit.
  count: How many identical units the row stands for.
  age: Total age at the unit's newest row or reading. Residual lives and the `_in` columns count from here.
  age_unit: What ages and lives are measured in, where known.
  date: The date of that age; the report's date where the data has none.
  due: "When the first task falls due: `overdue`, `within 30 days`, `within 90 days`, `within the horizon`, `beyond the horizon` or `unknown`."
  action: "What to do next: `remove`, `retire_or_extend`, `maintain`, `repeat_reading`, `inspect`, `confirm_status`, `gather_data` or `none`."
  days_left: Days from the report's date to the earlier of the two dates; negative if overdue.
  next_maintenance: The date of the next maintenance, rounded earlier, less the lead time.
  next_maintenance_in: "Operating time to it: the least of `gamma_residual_life_lower`, `next_failure_lower`, `wear_maintenance_in` and `life_left`."
  next_inspection: The date of the next reading, for parts with limits.
  next_inspection_in: Operating time to it.
  mean_residual_life: The expected further life. From readings, it is restricted to the wear or health horizon.
  gamma_residual_life: The further life that the share `gamma` of such units outlast.
  gamma_residual_life_lower: Its one-sided lower bound at `confidence`. Plan on this figure.
  failure_probability: The chance of failing within `horizon`.
  horizon: Operating time from `age` to the end of the planning horizon.
  basis: The model or parameter that governs the residual life.
  reason: What sets the maintenance, what qualifies the figures, and why any is empty.
  cohort: "`lead` or `line`."
  life_age: Age since the last renewal or failure.
  life_left: Operating time until the first assigned life runs out; negative once it has.
  life_reach: The age at the end of the gamma residual life, as a multiple of the oldest observed age. Above 1 is extrapolation.
  usage_per_day: The operating time per day behind the dates.
  usage_source: "Where that comes from: `unit`, `part`, `setting`, `installation` or `calendar`."
  median_residual_life: The median further time to a limit, from readings.
  wear_horizon: How far ahead wear is forecast. A figure beyond it is empty, and the mean is restricted to it.
  health_horizon: The further life to which a health index's figures are restricted.
  wear_maintenance_in: Operating time until the smoothed wear reaches the maintenance threshold.
  half_life_inspection_in: "The inspector's hand check: half the margin divided by the worse of the long-term and latest rates."
  wear_rate: The forecast wear per unit of age, where 1 is the whole way from nominal to limit.
  rate_method: The smoother behind that rate, or the fallback that took its place.
  flags: Wild readings, steps and unusually fast wear.
  next_failure_mean: For a repaired part, the expected time to the next failure.
  next_failure_gamma: For a repaired part, the time that the share `gamma` run without a failure.
  next_failure_lower: The lower bound on that time.
  virtual_age: For a repaired part, the age at which a new unit would be in the same state.
  repairs_left: Repairs still allowed under `max_repairs`.
parts:
  part: The part type; `all` where the input names none.
  units: Units on record, in service or not.
  in_service: Units in service.
  failures: Failures used.
  suspensions: Lives that have not ended in a failure.
  rejected_rows: Input rows of this part that were set aside.
  rejected_failures: Failures among them. Leaving failures out flatters a fit.
  age_unit: What ages and lives are measured in, where known.
  distribution: The life distribution, or `weibayes` where there are bounds and no estimate.
  status: "`ok`; `weibayes` (bounds only); `incomplete` (a step could not be done); or the cause of there being no fit."
  reason: Why the status is not `ok`, or what stands in for a life distribution.
  verdict: "`extend`, `do_not_extend` or `not_enough_evidence`; empty where no extension was requested."
  verdict_reason: The reason in one sentence.
  assigned_life: The life that units are cleared for.
  extension: The extension requested.
  supported_extension: The largest extension that the data support.
  lead_test: Where evidence is short, the failure-free running that would settle it.
  lead_test_units: The lead units that this takes.
  lead_test_further: How much further they must run.
  parameters: The fitted parameters. `models.json` has them in full.
  rivals: Other distributions that fit about as well. Bounds and verdict hold under each.
  poor_fit: True where no fitted distribution describes the data.
  regime: The kind of ageing that the data support.
  b10: The age by which 10% of new units fail.
  b10_lower: Its lower bound.
  mean_life: The mean life of a new unit.
  oldest_age: The oldest age observed.
  overdue: Units that are overdue.
  due_in_90_days: Further units due within 90 days.
  spares_expected: Failures and life expiries expected over the horizon.
  spares_lower: The lower end of its prediction interval.
  spares_upper: The upper end.
  replacement: "`replace_at_age` or `run_to_failure`, where costs are set."
  replacement_age: The replacement age of least cost.
  repair: For a repaired part, the kind of repair that was fitted or set.
  wear_model: The degradation model of each limited parameter.
  units_past_limit: Units with a reading past its limit.
  units_flagged: Units with a wild reading, a step or unusually fast wear.
  warnings: Every reason to distrust this part's figures.
hosts:
  host: The aircraft or object.
  next_maintenance: The earliest maintenance date among its serviced elements.
  next_maintenance_in: Operating time to it, from that element's last record.
  age_unit: What that time is measured in.
  part: The part of the element that is due first.
  unit: Its serial number.
  next_inspection: The earliest inspection date among its elements.
  elements: Its elements in service.
forecast:
  part: The part type.
  month: The calendar month; empty where usage per day is unknown.
  operating_time: Where there is no month, the further operating time per unit at the period's end.
  failures: Expected failures in the period, those of replacements included. It goes by age; services that readings call for are not in it.
  expiries: Expected units reaching their assigned life.
  total: The two together.
  lower: The lower end of a central prediction interval that holds the share `confidence`.
  upper: The upper end.
  cumulative: The expected total up to the period's end.
  cumulative_lower: The lower end of its prediction interval.
  cumulative_upper: The upper end.
rejected:
  file: The input file.
  row: The row, as an editor numbers it.
  table: "`operating`, `measurements` or `limits`."
  part: The row's part, where it could be read.
  unit: The row's unit, where it could be read.
  reason: What is wrong with it.
corrected:
  file: The file of a row that a later export replaced.
  row: Its row.
  table: "`operating`, `measurements` or `limits`."
  part: The row's part.
  unit: The row's unit.
  was: What it said.
  now: What is used in its place.
  by_file: The file that says so.
  by_row: The row there.
changes:
  change: "`failures`, `verdict`, `newly_overdue`, `next_maintenance` (moved earlier), `new_part` or `dropped_part`."
  part: The part type.
  unit: The unit, for a change to one.
  before: The value in the previous report.
  now: The value in this one.
