"""Accuracy and calibration of residual life from readings, with default settings."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fleetlife as fl
from benchmarks.measure import PUBLIC_DATA, Result
from benchmarks.wear_fleets import FLEETS, MISSPECIFIED, Fleet, simulate

_CUTS, _FLEET_CUTS = (0.5, 0.75), (0.4, 0.6, 0.8)
_TRAINING_UNITS, _TEST_UNITS = 500, 4000


class PublicSet(NamedTuple):
    name: str
    table: pd.DataFrame
    limit: float
    covariates: dict[str, str] | None = None
    most_error: float | None = None  # 5% above that of release 0.1.0


def _read(name: str, unit: str, age: str, value: str) -> pd.DataFrame:
    table = pd.read_csv(PUBLIC_DATA / "degradation" / f"{name}.csv")
    return table.rename(columns={unit: "unit", age: "age", value: "value"})


def _batteries() -> pd.DataFrame:
    files = sorted((PUBLIC_DATA / "degradation").glob("nasa_battery_*.csv"))
    cells = {
        file.stem[-5:]: pd.read_csv(file).iloc[:, [0, -1]].set_axis(["age", "value"], axis=1)
        for file in files
    }
    return pd.concat(cells, names=["unit"]).reset_index("unit")


def _capacitors() -> pd.DataFrame:
    table = _read("electrolytic_capacitor", "", "Ageing Time", "").set_index("age")
    return (table / table.iloc[0]).melt(var_name="unit", ignore_index=False).reset_index()


def _crossing(path: pd.DataFrame, limit: float) -> float:
    """By interpolation between the readings on either side; NaN for a unit that never gets there."""
    age, value = (
        path["age"].to_numpy(),
        path["value"].to_numpy(),
    )
    beyond = (value - limit) * np.sign(limit - value[0])
    after = int(np.argmax(beyond >= 0))
    return float(np.interp(0, beyond[after - 1 : after + 1], age[after - 1 : after + 1])) if after else np.nan


def _two_point(path: pd.DataFrame, limit: float) -> float:
    """Residual life by the straight line through the first and the last reading."""
    age, value = path["age"].to_numpy(), path["value"].to_numpy()
    change = value[-1] - value[0]
    return (limit - value[-1]) * (age[-1] - age[0]) / change if change else np.nan


def _fit(table: pd.DataFrame, data: PublicSet) -> Any:
    return fl.fit_degradation(table, limit=data.limit, covariates=data.covariates)


def _lives(data: PublicSet) -> pd.Series:
    return data.table.sort_values("age").groupby("unit")[["age", "value"]].apply(_crossing, data.limit)


def leave_one_out(data: PublicSet) -> pd.DataFrame:
    """Each crossing unit's predicted and true residual life, from its readings up to each cut."""
    rows, table = [], data.table.sort_values("age")
    for unit, life in _lives(data).items():
        path = table[table["unit"] == unit]
        if not life * min(_CUTS) >= path["age"].min():
            continue
        fit = _fit(table[table["unit"] != unit], data)
        for cut in _CUTS:
            seen = path[path["age"] <= cut * life]
            found = fit.residual_life(seen)
            two_point = _two_point(seen, data.limit)
            rows.append(found.assign(true=life - found["age"], two_point=two_point, model=fit.method))
    return pd.concat(rows)


def whole_fleet_cut(data: PublicSet, share: float) -> tuple[pd.DataFrame, bool]:
    """Every unit as it stood at a share of the median life, and whether the fit warned of its bounds.

    A unit that never crosses counts if it was watched as far as its bound, with an endless `true` life.
    """
    lives = _lives(data)
    fit = _fit(data.table[data.table["age"] <= share * lives.median()], data)
    found = fit.residual_life().set_index("unit")
    left = (lives - found["age"])[found.index]
    watched = (data.table.groupby("unit")["age"].max() - found["age"])[found.index]
    known = (left > 0) | (left.isna() & (watched >= found["gamma_residual_life_lower"]))
    return found.assign(true=left.fillna(np.inf))[known & ~found["past_limit"]], fit.findings["code"].isin(
        ["wear_unseen", "wear_outruns_replay"]
    ).any()


def _error(found: pd.DataFrame, column: str) -> float:
    """A missing forecast counts as wholly wrong."""
    crossed = found[np.isfinite(found["true"])]
    return float((crossed[column] / crossed["true"] - 1).abs().fillna(1.0).mean())


def _held(found: pd.DataFrame) -> str:
    gamma, lower = (
        (found["true"] > found[name]).mean() for name in ("gamma_residual_life", "gamma_residual_life_lower")
    )
    return f"gamma life held {gamma:.0%}, its lower bound {lower:.0%}"


def _accuracy(data: PublicSet) -> Iterator[Result]:
    found = leave_one_out(data)
    work, error = (
        f"{data.name}, one unit left out, {len(found)} forecasts",
        _error(found, "median_residual_life"),
    )
    line, model = _error(found, "two_point"), found["model"].mode()[0]
    measured = f"{model}: error {error:.3f} (straight line {line:.3f}), {_held(found)}"
    if data.most_error:
        yield Result(work, measured, f"error at most {data.most_error}", error <= data.most_error)
    elif data.covariates:
        held = (found["true"] > found["gamma_residual_life_lower"]).mean()
        yield Result(work, measured, "the bound holds at least 85%", bool(held >= 0.85))
    else:
        yield Result(work, measured)
    for share in _FLEET_CUTS:
        work = f"{data.name}, all cut at {share:.0%} of the median life"
        try:
            found, warned = whole_fleet_cut(data, share)
        except fl.FleetlifeError:
            yield Result(work, "too few readings")
            continue
        said = "warned" if warned else "no warning"
        yield Result(
            work,
            f"{len(found)} units: error {_error(found, 'median_residual_life'):.2f}, {_held(found)}; {said}",
        )


def coverage(
    fleet: Fleet, training_units: int, test_units: int, seed: int, model: str = "auto"
) -> tuple[float, str]:
    """How often new units, read up to a random age, outlive their gamma residual life."""
    random = np.random.default_rng(seed)
    training, _ = simulate(fleet, training_units, random)
    readings, life = simulate(fleet, test_units, random)
    cut = random.uniform(0.1, 1, test_units) * readings["age"].max()
    fit = fl.fit_degradation(training, limit=fleet.limit, model=model)
    found = fit.residual_life(readings[readings["age"] <= cut[readings["unit"]]])
    true = life[found["unit"]] - found["age"]
    working = (true > 0) & ~found["past_limit"]
    return float((true > found["gamma_residual_life"].fillna(fit.horizon))[working].mean()), fit.method


def _simulated() -> Iterator[Result]:
    for name, fleet in FLEETS.items():
        for model in ("auto", name):
            held, chosen = coverage(fleet, _TRAINING_UNITS, _TEST_UNITS, seed=1, model=model)
            work = f"synthetic {name} fleet, model={model} ({chosen}): 90% bound held"
            yield Result(work, f"{held:.1%}", "87% to 93%", 0.87 <= held <= 0.93)
    for name, fleet in MISSPECIFIED.items():
        held, chosen = coverage(fleet, _TRAINING_UNITS, _TEST_UNITS, seed=1)
        yield Result(f"synthetic fleet with {name} ({chosen}): 90% bound held", f"{held:.1%}")
    for units in (1, 3, 10):
        shares = [coverage(fleet, units, 100, seed)[0] for fleet in FLEETS.values() for seed in range(12)]
        yield Result(f"synthetic fleets of {units}, every model: 90% bound held", f"{np.mean(shares):.1%}")


def _false_warnings() -> Iterator[Result]:
    for units in (8, 30):
        fits = (
            fl.fit_degradation(simulate(fleet, units, np.random.default_rng(seed))[0], limit=fleet.limit)
            for fleet in FLEETS.values()
            for seed in range(25)
        )
        warned = np.mean(["wear_outruns_replay" in set(fit.findings["code"]) for fit in fits])
        yield Result(f"synthetic fleets of {units}, every model: warned of the replay", f"{warned:.1%}")


def _led() -> Result:
    table = _read("led_lumen", "id", "hours", "percent_intensity")
    table["unit"] = table["company"] + table["unit"].astype(str)
    found = fl.fit_degradation(table, limit=0.7).residual_life(table)
    alarms = (found["past_limit"] | found["recheck"] | (found["gamma_residual_life"] < found["age"])).sum()
    flagged, beyond = (found["flags"] != "").sum(), found["median_residual_life"].isna().sum()
    measured = f"{alarms} alarms, {flagged} flags; {beyond} of {len(found)} medians not within the horizon"
    return Result("led_lumen, limit 0.7", measured, "no false alarm", alarms + flagged == 0)


def public_sets() -> Iterator[PublicSet]:
    yield PublicSet("lasers", _read("gaas_laser", "unit", "hours", "increase"), 6, most_error=0.152)
    yield PublicSet(
        "cracks", _read("alloy_a_crack", "specimen", "megacycles", "inches"), 1.6, most_error=0.055
    )
    yield PublicSet("batteries", _batteries(), 1.4)
    yield PublicSet("capacitors", _capacitors(), 0.8)
    yield PublicSet("metal wear", _read("metal_wear", "unit", "cycles", "microns"), 12)
    for name, table, limit in (
        ("device B", _read("device_b", "device", "hours", "powerdrop"), -0.5),
        ("resistors", _read("carbon_film_resistor", "resistor", "hours", "percent"), 2),
    ):
        yield PublicSet(name, table, limit)
        yield PublicSet(f"{name} with temperature", table, limit, {"celsius": "arrhenius"})
    yield PublicSet("milling", _read("milling", "case", "time", "VB").dropna(subset="value"), 0.45)
    filters = _read("filter_clogging", "Data_No", "Time", "Differential_pressure")
    yield PublicSet("filters", filters[["unit", "age", "value"]], 600)


def run() -> Iterator[Result]:
    if PUBLIC_DATA.exists():
        yield from (result for data in public_sets() for result in _accuracy(data))
        yield _led()
    yield from _simulated()
    yield from _false_warnings()
