"""A synthetic radio network, from its raw built-in-test logs to the report, scored against the truth.

"By hand" is release d7baa29 on the same readings, after they were keyed to units, cleaned, corrected with the
true coefficients and thinned to weekly ones.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml

import fleetlife as fl
from benchmarks.measure import Result
from benchmarks.releases import python, released_source
from benchmarks.trials import SEED, share
from fleetlife._project.examples.stations import (
    BLOCKS,
    LAST_DAY,
    NO_READING,
    REFERENCE_CELSIUS,
    THRESHOLD,
    Network,
    season,
    simulate_network,
    write_network,
)
from fleetlife._project.scaffold import _template

NETWORKS = int(os.environ.get("FLEETLIFE_NETWORKS", 20))
BY_HAND = "d7baa29"
_QUICK = {"as_of": str(LAST_DAY.date()), "backtest_dates": 0, "plotted_parts": 0}
_FUTURE = pd.date_range(LAST_DAY + pd.Timedelta(1, "D"), periods=6000)
_PLACE = ["part", "station"]


def run_raw(network: Network, root: Path) -> Any:
    (root / "data").mkdir(parents=True)
    write_network(network, root / "data")
    settings = yaml.safe_load(_template("example_stations.yaml")) | _QUICK
    (root / "params.yaml").write_text(yaml.safe_dump(settings))
    return fl.run(root)


def run_by_hand(network: Network, root: Path, release: Path) -> pd.DataFrame:
    rows = network.readings.assign(unit=lambda rows: rows["station"] + "/" + rows["life"].astype(str))
    response = rows["part"].map({one.part: one.per_degree for one in BLOCKS})
    rows["value"] = rows["Value"] - response * (rows["Temp_C"] - REFERENCE_CELSIUS)
    clean = rows[(rows["Value"] != NO_READING) & ~rows["warm"]]
    weekly = clean[(LAST_DAY - clean["Date"]).dt.days % 7 == 0]
    work = network.work.rename(columns={"Station": "station"})
    log = pd.concat([rows.merge(work, on=["station", "Slot", "Date"]), rows.groupby(_PLACE).tail(1)])
    events = {"failed": "failed", "replaced": "removed", "adjusted": "renewed"}
    log["event"] = log["Action"].map(events).fillna("running")
    (root / "data").mkdir(parents=True)
    write_network(network._replace(readings=rows[:0]), root / "data")
    for name in ("stations", "swaps"):
        (root / f"data/{name}.csv").unlink()
    weekly[["part", "unit", "Date", "age", "Parameter", "value"]].to_csv(
        root / "data/measurements.csv", index=False
    )
    log[["part", "unit", "station", "Date", "age", "event"]].rename(columns={"station": "host"}).to_csv(
        root / "data/operating.csv", index=False
    )
    (root / "params.yaml").write_text(yaml.safe_dump(_QUICK | {"age_unit": "hours"}))
    python(release, "-m", "fleetlife", "run", root)
    return pd.read_csv(root / "reports/latest/units.csv", parse_dates=["next_maintenance"])


def truth_of(network: Network) -> pd.DataFrame:
    """For each unit in service: the days to its threshold, and the hours to its limit."""
    rows, found = network.readings, []
    first = rows.groupby(_PLACE).first()
    for (part, station), last in rows.groupby(_PLACE).last().iterrows():
        usage = last["Hours"] / (last["Date"] - first.loc[(part, station), "Date"]).days
        block = next(one for one in BLOCKS if one.part == part)
        wear = last["wear"] + np.cumsum(last["rate"] * usage * season(block, _FUTURE))
        to_threshold, to_limit = np.searchsorted(wear, [THRESHOLD, 1.0])
        found.append((part, station, to_threshold, to_limit * usage))
    return pd.DataFrame(found, columns=["part", "host", "days", "hours"]).set_index(["part", "host"])


def date_error(units: pd.DataFrame, truth: pd.DataFrame) -> pd.Series:
    """In days, of the date at which wear reaches the threshold."""
    units = units.set_index(["part", "host"])
    waited = (pd.to_datetime(units["date"]) - LAST_DAY).dt.days
    return (waited + units["wear_maintenance_in"] / units["usage_per_day"] - truth["days"]).abs()


def due_error(units: pd.DataFrame, truth: pd.DataFrame) -> pd.Series:
    """The same for the due list's date, which a bound may bring forward."""
    due = pd.to_datetime(units.set_index(["part", "host"])["next_maintenance"])
    return ((due - LAST_DAY).dt.days - truth["days"]).abs()


def with_steps(network: Network, rng: np.random.Generator) -> tuple[Network, pd.DataFrame]:
    """In each part, four units step to just past their tolerance for their last three readings."""
    rows = network.readings.copy()
    stepped = rows[_PLACE].drop_duplicates().groupby("part").sample(4, random_state=rng)
    for part, station in stepped.itertuples(index=False):
        block = next(one for one in BLOCKS if one.part == part)
        own = rows[(rows["part"] == part) & (rows["station"] == station)].tail(3)
        jump = (rng.uniform(1.02, 1.3) - own["wear"]) * (block.limit - block.nominal)
        rows.loc[own.index, "Value"] += jump.round(2) * (own["Value"] != NO_READING)
    return network._replace(readings=rows), stepped.rename(columns={"station": "host"})


def _scores(seed: int, folder: Path, release: Path) -> dict[str, float]:
    network, rng = simulate_network(stations=40, leaders=6, months=33, seed=seed), np.random.default_rng(seed)
    truth, run = truth_of(network), run_raw(network, folder / "daily")
    sparse = network.readings[(LAST_DAY - network.readings["Date"]).dt.days % 7 == 0]
    others = {
        "daily": run.units,
        "weekly": run_raw(network._replace(readings=sparse), folder / "weekly").units,
        "by hand": run_by_hand(network, folder / "by_hand", release),
    }
    scores = {}
    for kind, error in (("wear", date_error), ("due", due_error)):
        errors = pd.DataFrame({name: error(units, truth) for name, units in others.items()}).dropna()
        scores |= {f"{kind} {name}": errors[name].mean() for name in others}

    units, parts = run.units.set_index(["part", "host"]), run.parts.set_index("part")
    # A unit fails at its limit, or at random before it.
    bound = units["gamma_residual_life_lower"]
    fails = np.where(truth["hours"].reindex(bound.index) < bound, 1, -np.expm1(-bound / 80_000))
    seasonal = set(run.findings.query("code == 'seasonal_wear'")["part"])
    hours_a_year = (units.loc["SYN-2", "usage_per_day"] * 365).sum()
    stepped_network, stepped = with_steps(network, rng)
    after = run_raw(stepped_network, folder / "stepped").units.merge(stepped)
    return scores | {
        "before the bound": fails.mean(),
        "false season": len(seasonal & {"PA-100", "RX-4"}) / 2,
        "season": float("PSU-28" in seasonal),
        "spares": parts.at["SYN-2", "spares_expected"],
        "true spares": hours_a_year / 80_000,
        "flagged": ((after["flags"].fillna("") != "") | (after["due_basis"] == "past_limit")).mean(),
        "flagged in vain": (run.units["flags"].fillna("") != "").mean(),
        "warned": float((run.findings.query("code != 'wear_unseen'")["level"] == "warning").any()),
    }


def _ratio(work: str, over: pd.Series, under: pd.Series, least: float, most: float) -> Result:
    ratio = over.sum() / under.sum()
    error = np.sqrt(np.sum((over - ratio * under) ** 2)) / under.sum()
    target = f"{least} to {most}" if least else f"at most {most}"
    measured = f"{ratio:.2f} ± {error:.2f} ({over.mean():.3g} over {under.mean():.3g})"
    return Result(work, measured, target, bool(least <= ratio <= most))


def run() -> Iterator[Result]:
    with TemporaryDirectory() as kept:
        release, rows = released_source(BY_HAND, Path(kept)), []
        for number in range(NETWORKS):
            with TemporaryDirectory() as folder:
                rows.append(_scores(1000 * SEED + number, Path(folder), release))
    scores = pd.DataFrame(rows)
    daily = scores["wear daily"]
    yield _ratio(
        "error of the date by wear in days, over that by hand", daily, scores["wear by hand"], 0, 0.7
    )
    yield _ratio("the same, over that with every seventh reading", daily, scores["wear weekly"], 0, 1.0)
    own, by_hand = scores["due daily"].mean(), scores["due by hand"].mean()
    yield Result("the due list's date against the same truth", f"{own:.0f} days off; by hand {by_hand:.0f}")
    yield share("fail before the bound", scores["before the bound"], most=0.1)
    yield share("the weather alone is called seasonal wear", scores["false season"], most=0.05)
    yield share("the real season is found", scores["season"], least=0.9)
    yield _ratio(
        "spares of the trimmed part, over the truth", scores["spares"], scores["true spares"], 0.7, 1.4
    )
    yield share("a step past the tolerance is flagged within three readings", scores["flagged"], least=0.95)
    yield share("units with a flag, where none has stepped", scores["flagged in vain"])
    yield share("networks with any warning but unseen wear", scores["warned"])
