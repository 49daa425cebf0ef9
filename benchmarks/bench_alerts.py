"""How often a report on a synthetic fleet has an alert: when it is steady, and after its failures rise."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Result
from benchmarks.trial_fleets import TODAY, FleetDesign, Truth, first_of, mixed, simulate, weibull
from benchmarks.trials import FLEETS, SEED, share
from fleetlife._assess.history import History
from fleetlife._assess.rates import part_rates
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._fleet.roster import build_roster
from fleetlife._models.rates import alerts
from fleetlife._settings.project import PartSettings
from tests.support import part_data

_STEADY = {
    "wear-out": FleetDesign(lambda host, days: weibull(3, 4500)),
    "a constant rate": FleetDesign(lambda host, days: weibull(1, 4000)),
    "a weak share": FleetDesign(lambda host, days: mixed(0.15, weibull(1.5, 300), weibull(3, 6000))),
    "harsh hosts": FleetDesign(lambda host, days: weibull(2.5, 2200 if host < 5 else 5000)),
    "a young fleet that begins to wear out": FleetDesign(
        lambda host, days: first_of(weibull(1, 20_000), weibull(5, 2500)), years=2.5
    ),
    "300 positions": FleetDesign(lambda host, days: weibull(2, 4000), hosts=100),
}


def _surging(times: float) -> FleetDesign:
    """A constant rate, which is `times` as high in the last quarter. It takes usage to be 3 hours a day."""

    def truth(host: int, days: float) -> Truth:
        usual, before = weibull(1, 2000), 3 * max(days - 91, 0)

        def draw(rng: np.random.Generator) -> float:
            life = usual.draw(rng)
            return life if life < before else before + (life - before) / times

        return Truth(usual.survival, draw)

    return FleetDesign(truth)


def _p_values(design: FleetDesign, rng: np.random.Generator) -> Iterator[float]:
    # Groups change no alert, and take most of the time.
    settings = PartSettings(groups="none")
    for _ in range(FLEETS):
        part = part_data(simulate(design, rng).log)
        history = History.of(part, build_roster(part, settings, TODAY.date()))
        rates = part_rates(history, fit_part_life(part, settings), settings)
        yield rates.recent.p_value if rates.recent else np.nan


def _reports(p_values: np.ndarray) -> pd.Series:
    """A row of `p_values` is the parts of one report."""
    return pd.Series([alerts(parts).any() for parts in p_values])


def run() -> Iterator[Result]:
    rng = np.random.default_rng(SEED)
    steady = {name: np.array(list(_p_values(design, rng))) for name, design in _STEADY.items()}
    for name, p_values in steady.items():
        yield share(f"steady, {name}", _reports(p_values[:, None]), most=0.05)
    yield share(
        "steady, all six as the parts of one fleet", _reports(np.column_stack([*steady.values()])), most=0.05
    )
    for times in (2, 3):
        p_values = np.array(list(_p_values(_surging(times), rng)))
        yield share(
            f"{times} times the failures in the last quarter",
            _reports(p_values[:, None]),
            **({"least": 0.62} if times == 2 else {}),
        )
