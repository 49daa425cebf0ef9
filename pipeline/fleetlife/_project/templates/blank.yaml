# Every key is optional. Put your exports in the data folder, then: fleetlife run

# age_unit: hours          # default: read from the age column's header
gamma: 0.9                 # share of units that outlast the gamma residual life
confidence: 0.9            # one-sided, for lower bounds
horizon_days: 365          # how far ahead to plan
# usage_per_day: 2.5       # gives dates where the logs have none

# Files in data/operating, data/measurements and data/limits are found without this.
# So are those in data/assets, data/work_orders and data/meters, for records that have no ages.
# inputs:
#   operating:
#     files: [data/operating/*]
#     columns: {unit: serial, part: model, age: time, event: status}   # only for headers not recognised

# parts:
#   PSU-28: {assigned_life: 6000, extension: 1000}
