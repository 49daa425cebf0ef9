age_unit: hours
backtest_dates: 0
parts:
  card:
    covariates:
      celsius: arrhenius
  engine:
    max_repairs: 10
    repair: imperfect
  pump:
    assigned_life: 900
    extension: 50
plotted_parts: 0
title: Stored project, format 1 (synthetic)
usage_per_day: 2
