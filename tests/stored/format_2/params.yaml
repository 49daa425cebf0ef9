title: Stored project with every kind of model, format 1 (synthetic)
age_unit: hours
usage_per_day: 2
plotted_parts: 0
backtest_dates: 0
parts:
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
