# A synthetic depot of 40 buses, read from a database. data/README.md gives the laws that it was drawn from.
title: Example bus depot (synthetic)
horizon_days: 365
visit_cost: 250              # of bringing a bus in for planned work

inputs:
  assets:
    sql: {url: "sqlite:///data/cmms.db", query: "select * from assets"}
    columns: {host: Bus, installed: In service, retired: Retired}
  work_orders:
    sql: {url: "sqlite:///data/cmms.db", query: "select * from work_orders"}
    columns:
      order: Work order
      host: Bus
      part: Component
      event: Work type
      unit: Serial off       # only alternators have serial numbers
      fitted_unit: Serial on
      cost: Cost             # stands in for the costs that are not set below
    events: {Breakdown: failed, Planned replacement: replaced, Overhauled: renewed}
  meters:
    sql: {url: "sqlite:///data/cmms.db", query: "select * from meters"}
    columns: {host: Bus, meter: Odometer km}

parts:
  Alternator: {price: 2200, resupply_days: 60}      # the work orders show its time in the shop
  Brake lining: {assigned_life: 70000, extension: 10000, planned_cost: 900, failure_cost: 1300, resupply_days: 21, stock: 8}

scenarios:
  30% more running: {usage: 1.3}
  extend the linings: {parts: {Brake lining: {assigned_life: 80000, extension: null}}}
  retire six buses: {retire: {hosts: [B-101, B-102, B-103, B-104, B-105, B-106], date: "2026-10-01"}}
