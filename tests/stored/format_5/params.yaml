title: Stored project with several counters, format 5 (synthetic)
as_of: 2026-06-30
age_unit: hours
usage_per_day: 2
plotted_parts: 0
backtest_dates: 0
parts:
  actuator:
    life_limits: [{counter: landings, limit: 6000, extension: 200}]
  wheel: {assigned_life: 3000, extension: 200}
  pump:
    life_limits: [{counter: hours, since: overhaul, limit: 1500, task: overhaul}]
systems:
  gear: {blocks: [{part: actuator, channels: 1, needed: 1}], extension: 50}
