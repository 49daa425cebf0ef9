title: Stored project with every kind of model, format 4 (synthetic)
age_unit: hours
usage_per_day: 2
plotted_parts: 0
backtest_dates: 0
visit_cost: 300
resupply_days: 45
parts:
  valve: {planned_cost: 100, failure_cost: 900}
  liner: {planned_cost: 100, failure_cost: 900}
  fuse: {family: small parts}
  mount: {family: small parts, prior: {shape: [1.5, 4]}}
  gearbox:
    assigned_life: 3000
    extension: 150
  card:
    covariates:
      celsius: arrhenius
  relay:
    covariates:
      celsius: arrhenius
  engine:
    repair: imperfect
    max_repairs: 12
  motor:
    conditions:
    - load
