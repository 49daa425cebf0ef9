# A synthetic radio network: 12 stations with four blocks each, and a built-in test that logs every day.
title: Radio network (synthetic)
age_unit: hours
conditions: [Temp_C]                 # readings move with it, and move back
reference_conditions: {Temp_C: 22}   # where the limits apply

inputs:
  assets:                            # a row for each slot of each station
    files: [data/stations.csv]
    columns: {host: Station, part: Block, position: Slot, installed: Installed, cohort: Cohort}
  work_orders:                       # swaps and trims
    files: [data/swaps.csv]
    columns: {host: Station, position: Slot, event: Action, parameter: Parameter}
    events: {replaced: renewed}
  measurements:
    files: ["data/logs/{host}/BIT_*.csv"]   # the folder names the station
    columns: {position: Slot, time: Time, meter: Hours, quality: FaultCode}
    missing_values: [-999]
    good_quality: [0]
    warm_up_minutes: 15
  limits:                            # the synthesizer's has `service: adjust`
    files: [data/limits.csv]
