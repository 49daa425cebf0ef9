"""Accuracy and calibration of residual life from readings, with default settings."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import fleetlife as fl
from benchmarks.measure import PUBLIC_DATA, Result
from benchmarks.wear_fleets import FLEETS, MISSPECIFIED, Fleet, simulate

_CUTS = (0.5, 0.75)
_TRAINING_UNITS, _TEST_UNITS = 500, 4000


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
    age, value = path["age"].to_numpy(), path["value"].to_numpy()
    beyond = (value - limit) * np.sign(limit - value[0])
    after = int(np.argmax(beyond >= 0))
    return float(np.interp(0, beyond[after - 1 : after + 1], age[after - 1 : after + 1])) if after else np.nan


def _two_point(path: pd.DataFrame, limit: float) -> float:
    """Residual life by the straight line through the first and the last reading."""
    age, value = path["age"].to_numpy(), path["value"].to_numpy()
    change = value[-1] - value[0]
    return (limit - value[-1]) * (age[-1] - age[0]) / change if change else np.nan


def leave_one_out(table: pd.DataFrame, limit: float) -> pd.DataFrame:
    """Each crossing unit's predicted and true residual life, from its readings up to each cut."""
    rows = []
    for unit, path in table.sort_values("age").groupby("unit"):
        life = _crossing(path, limit)
        if not life * min(_CUTS) >= path["age"].min():
            continue
        fit = fl.fit_degradation(table[table["unit"] != unit], limit=limit)
        for cut in _CUTS:
            seen = path[path["age"] <= cut * life]
            found = fit.residual_life(seen)
            rows.append(
                found.assign(true=life - found["age"], two_point=_two_point(seen, limit), model=fit.method)
            )
    return pd.concat(rows)


def _accuracy(
    name: str, table: pd.DataFrame, limit: float, most_error: float | None = None
) -> Iterator[Result]:
    found = leave_one_out(table, limit)
    error = (found["median_residual_life"] / found["true"] - 1).abs().mean(skipna=False)
    held = (found["true"] > found["gamma_residual_life"]).mean()
    work = f"{name}, limit {limit:g}, {len(found)} forecasts ({found['model'].mode()[0]})"
    if most_error is None:
        yield Result(work, f"error {error:.3f}, bound held {held:.0%}")
        return
    yield Result(
        f"{work}: relative error of the median", f"{error:.3f}", f"at most {most_error}", error <= most_error
    )
    two_point = (found["two_point"] / found["true"] - 1).abs().mean(skipna=False)
    yield Result(f"{work}: the same by the two-point rule", f"{two_point:.3f}")
    yield Result(f"{work}: 90% bound held", f"{held:.0%}", "at least 83%", held >= 0.83)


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


def _led() -> Result:
    table = _read("led_lumen", "id", "hours", "percent_intensity")
    table["unit"] = table["company"] + table["unit"].astype(str)
    found = fl.fit_degradation(table, limit=0.7).residual_life(table)
    alarms = (found["past_limit"] | found["recheck"] | (found["gamma_residual_life"] < found["age"])).sum()
    flagged, beyond = (found["flags"] != "").sum(), found["median_residual_life"].isna().sum()
    measured = f"{alarms} alarms, {flagged} flags; {beyond} of {len(found)} medians not within the horizon"
    return Result("led_lumen, limit 0.7", measured, "no false alarm", alarms + flagged == 0)


def _public() -> Iterator[Result]:
    yield from _accuracy("gaas_laser", _read("gaas_laser", "unit", "hours", "increase"), 6, 0.15)
    yield from _accuracy(
        "alloy_a_crack", _read("alloy_a_crack", "specimen", "megacycles", "inches"), 1.6, 0.08
    )
    yield from _accuracy("NASA batteries", _batteries(), 1.4)
    yield _led()
    yield from _accuracy("device_b", _read("device_b", "device", "hours", "powerdrop"), -0.5)
    yield from _accuracy(
        "carbon_film_resistor", _read("carbon_film_resistor", "resistor", "hours", "percent"), 2
    )
    yield from _accuracy("metal_wear", _read("metal_wear", "unit", "cycles", "microns"), 12)
    yield from _accuracy("electrolytic_capacitor", _capacitors(), 0.8)


def run() -> list[Result]:
    return [*(_public() if PUBLIC_DATA.exists() else ()), *_simulated()]
