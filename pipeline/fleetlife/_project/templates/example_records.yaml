# A synthetic depot of 40 buses. data/README.md gives the laws that it was drawn from.
title: Example bus depot (synthetic)
horizon_days: 365

inputs:
  assets:                    # a row for each bus
    files: [data/assets/*]
    columns: {host: Bus, installed: In service, retired: Retired}
  work_orders:               # dated work, with no ages
    files: [data/work_orders/*]
    columns:
      order: Work order
      host: Bus
      part: Component
      event: Work type
      unit: Serial off       # only alternators have serial numbers
      fitted_unit: Serial on
    events: {Breakdown: failed, Planned replacement: replaced, Overhauled: renewed}
  meters:                    # read at the end of each month
    files: [data/meters/*]
    columns: {host: Bus, meter: Odometer km}

parts:
  Brake lining: {assigned_life: 70000, extension: 10000}
