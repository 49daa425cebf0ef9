# A synthetic air base: 24 aircraft, ten parts and a store. data/README.md gives the true laws.
title: Example air base (synthetic)
age_unit: hours
watched_from: first_row      # what failed before the first list is not on record

inputs:
  operating:                 # a status list for each month, under the usual headers
    files: [data/status/*]
  life_limits:               # each part's limits, and the extensions that are asked for
    files: [data/life_limits.csv]
  measurements:              # the gyros' drift and the starters' brushes
    files: [data/readings.csv]
  limits:
    files: [data/limits.csv]

systems:
  Receivers: {blocks: [{part: Receiver, channels: 2, needed: 1}]}
  Avionics:                  # may it run 200 hours more on every aircraft?
    blocks: [{system: Receivers}, {part: Gyro, channels: 2, needed: 1}, {part: Altimeter, channels: 1, needed: 1}]
    extension: 200
