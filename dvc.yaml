# The five stages of `fleetlife run`, for `dvc repro`.
# Put dates in params.yaml in quotes, as in "2026-06-30": DVC cannot read them otherwise.
# Outputs persist between runs, which lets each stage redo only the parts that changed.
stages:
  ingest:
    cmd: fleetlife ingest
    # DVC sees no change in a linked folder or outside `data`. The later stages are still skipped.
    always_changed: true
    deps:
      - data
    params:
      - params.yaml:
    outs:
      - work/ingested: {cache: false, persist: true}
  validate:
    cmd: fleetlife validate
    deps:
      - work/ingested
    params:
      - params.yaml:
    outs:
      - work/validated: {cache: false, persist: true}
  fit:
    cmd: fleetlife fit
    deps:
      - work/validated
    params:
      - params.yaml:
    outs:
      - work/fitted: {cache: false, persist: true}
  assess:
    cmd: fleetlife assess
    deps:
      - work/validated
      - work/fitted
    params:
      - params.yaml:
    outs:
      - work/assessed: {cache: false, persist: true}
  report:
    cmd: fleetlife report
    deps:
      - work/validated
      - work/assessed
    outs:
      - reports/latest/report.html: {cache: false, persist: true}
      - reports/latest/report.xlsx: {cache: false, persist: true}
      - reports/latest/units.csv: {cache: false, persist: true}
      - reports/latest/parts.csv: {cache: false, persist: true}
      - reports/latest/forecast.csv: {cache: false, persist: true}
      - reports/latest/rates.csv: {cache: false, persist: true}
      - reports/latest/findings.csv: {cache: false, persist: true}
      - reports/latest/rejected.csv: {cache: false, persist: true}
      - reports/latest/models.json: {cache: false, persist: true}
      - reports/latest/hosts.csv: {cache: false, persist: true}
      - reports/latest/tasks.csv: {cache: false, persist: true}
      - reports/latest/work.csv: {cache: false, persist: true}
      - reports/latest/work_changes.csv: {cache: false, persist: true}
      - reports/latest/orders.csv: {cache: false, persist: true}
      - reports/latest/budget.csv: {cache: false, persist: true}
      - reports/latest/host_budget.csv: {cache: false, persist: true}
      - reports/latest/scenarios.csv: {cache: false, persist: true}
      - reports/latest/scenario_totals.csv: {cache: false, persist: true}
      - reports/latest/verdicts.csv: {cache: false, persist: true}
      - reports/latest/decisions.csv: {cache: false, persist: true}
      - reports/latest/systems.csv: {cache: false, persist: true}
      - reports/latest/groups.csv: {cache: false, persist: true}
      - reports/latest/changes.csv: {cache: false, persist: true}
      - reports/latest/corrected.csv: {cache: false, persist: true}
      - reports/latest/history.csv: {cache: false, persist: true}
      - reports/latest/set_aside.csv: {cache: false, persist: true}
      - reports/latest/provenance.json: {cache: false, persist: true}
    metrics:
      - reports/latest/metrics.json: {cache: false, persist: true}
