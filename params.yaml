# A synthetic fleet of 30 aircraft. data/README.md gives the laws that it was drawn from.
title: Example fleet (synthetic)
age_unit: hours
gamma: 0.9                 # share of units that outlast the gamma residual life
confidence: 0.9            # one-sided, for lower bounds
horizon_days: 365
lead_time_days: 7          # paperwork and parts: maintenance falls due this much earlier
lead_assigned_life: 14000  # the four lead aircraft are cleared to run ahead

inputs:
  operating:
    files: [data/operating/*]
  measurements:
    files: [data/measurements/*]
  limits:
    files: [data/limits.csv]

parts:
  PSU-28: {assigned_life: 6000, extension: 500}
  GYRO-7: {assigned_life: 4000, extension: 1000, planned_cost: 1200, failure_cost: 9000}
  MOUNT-1: {assigned_life: 6000, extension: 3500}
  RADIO-12: {serviced: false}    # fails at random, so early replacement gains nothing

systems:
  Communications:
    flight_hours: 2
    miss: 0.05
    max_risk: 2.0e-8         # failures of the system per flight hour
    overhaul_cost: 4000
    repair_cost: 6000
    failure_cost: 500000
    blocks:
      - {part: RADIO-12, channels: 3, needed: 1}
      - {name: audio panel, failure_rate: 4.0e-5, channels: 2, needed: 1}

strategies:
  inspection_cost: 150
  planned_cost: 2000
  failure_cost: 15000
  planned_time: 4
  failure_time: 24
  admin_time: 15
  elements: {PUMP-9: , TX-5: }
