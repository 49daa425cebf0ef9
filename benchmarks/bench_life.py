"""Life fits beside their peers. A peer fits one group at a time, so it is timed on the first few groups."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

import fleetlife as fl
from benchmarks.measure import Result, timed
from fleetlife._base.arrays import Bools, Floats

GROUPS, ROWS_A_GROUP, GROUPS_FOR_A_PEER = 2000, 50, 20
MANY_ROWS = 200_000

LAWS = {
    "weibull": {"shape": 2.2, "scale": 1000.0},
    "dn": {"scale": 886.0, "shape": 0.48},
    "dm": {"scale": 800.0, "shape": 0.48},
    "truncated_normal": {"mu": 860.0, "sigma": 300.0},
}

Peer = Callable[[Floats, Bools], dict[str, float]]


def _relife_weibull(age: Floats, failed: Bools) -> dict[str, float]:
    from relife.lifetime_models import Weibull

    shape, rate = Weibull().fit(age.astype(np.float64), event=failed).get_params()
    return {"shape": shape, "scale": 1 / rate}


def _lifelines_weibull(age: Floats, failed: Bools) -> dict[str, float]:
    from lifelines import WeibullFitter

    fit = WeibullFitter().fit(age, failed)
    return {"shape": fit.rho_, "scale": fit.lambda_}


def _surpyval_weibull(age: Floats, failed: Bools) -> dict[str, float]:
    import surpyval

    scale, shape = surpyval.Weibull.fit(age, c=1 - failed).params
    return {"shape": shape, "scale": scale}


def _surpyval_dn(age: Floats, failed: Bools) -> dict[str, float]:
    import surpyval

    mean, precision = surpyval.InverseGaussian.fit(age, c=1 - failed).params
    return {"scale": mean, "shape": np.sqrt(mean / precision)}


def _surpyval_dm(age: Floats, failed: Bools) -> dict[str, float]:
    import surpyval

    shape, scale = surpyval.BirnbaumSaunders.fit(age, c=1 - failed).params
    return {"scale": scale, "shape": shape}


def _scipy_truncated_normal(age: Floats, failed: Bools) -> dict[str, float]:
    """SciPy's own `fit` cannot hold the truncation at age 0, so its optimiser is given its likelihood."""
    from scipy import optimize, stats

    def loss(point: Floats) -> float:
        mu, sigma = point[0] * age.mean(), np.exp(point[1]) * age.std()
        seen = (
            stats.norm.logpdf(age[failed], mu, sigma).sum() + stats.norm.logsf(age[~failed], mu, sigma).sum()
        )
        return len(age) * stats.norm.logsf(0, mu, sigma) - seen

    point = optimize.minimize(loss, [1.0, 0.0]).x
    return {"mu": point[0] * age.mean(), "sigma": np.exp(point[1]) * age.std()}


def _table(name: str, rows: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    life, end = (
        fl.distribution(name, **LAWS[name]).quantile(random.random(rows)),
        random.uniform(300, 1500, rows),
    )
    return pd.DataFrame({"age": np.minimum(life, end), "event": np.where(life < end, "failed", "running")})


def _peer_seconds(peer: Peer, tables: list[pd.DataFrame], ours: list[dict[str, float]]) -> float:
    """The time for one table, once the answers are seen to agree."""
    samples = [(table["age"].to_numpy(), (table["event"] == "failed").to_numpy()) for table in tables]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seconds, answers = timed(lambda: [peer(*sample) for sample in samples])
    for theirs, mine in zip(answers, ours, strict=True):
        np.testing.assert_allclose([mine[key] for key in theirs], list(theirs.values()), rtol=2e-3)
    return seconds / len(tables)


def _against(work: str, seconds: float, peers: dict[str, float], target: int) -> Result:
    ratio = min(peers.values()) / seconds
    times = ", ".join(f"{name} {1e3 * taken:.3g}" for name, taken in {"fleetlife": seconds, **peers}.items())
    return Result(
        work, f"{ratio:.0f} times the fastest peer (ms: {times})", f"{target} times", ratio >= target
    )


def _groups(name: str, peers: dict[str, Peer], target: int) -> Result:
    table = _table(name, GROUPS * ROWS_A_GROUP)
    table["part"] = np.repeat([f"P{group:04}" for group in range(GROUPS)], ROWS_A_GROUP)
    seconds, fits = timed(lambda: fl.fit_life_groups(table, by="part", distribution=name))
    first = fits[fits["status"] == "ok"].head(GROUPS_FOR_A_PEER)
    tables = [table[table["part"] == part] for part in first["part"]]
    taken = {peer: _peer_seconds(fit, tables, first.to_dict("records")) for peer, fit in peers.items()}
    work = f"`fit_life_groups`, {name}, {GROUPS:,} groups of {ROWS_A_GROUP} censored rows, per group"
    return _against(work, seconds / GROUPS, taken, target)


def _one_large_sample(peers: dict[str, Peer]) -> Result:
    table = _table("weibull", MANY_ROWS)
    seconds, fit = timed(lambda: fl.fit_life(table, "weibull"))
    taken = {name: _peer_seconds(peer, [table], [fit.params]) for name, peer in peers.items()}
    return _against(f"`fit_life`, weibull, {MANY_ROWS:,} censored rows", seconds, taken, 5)


def run() -> list[Result]:
    weibull: dict[str, Peer] = {"surpyval": _surpyval_weibull, "lifelines": _lifelines_weibull}
    return [
        _groups("weibull", {"relife": _relife_weibull, **weibull}, 30),
        # relife builds a matrix of rows by rows, which does not fit in memory here.
        _one_large_sample(weibull),
        _groups("dn", {"surpyval": _surpyval_dn}, 10),
        _groups("dm", {"surpyval": _surpyval_dm}, 10),
        _groups("truncated_normal", {"SciPy": _scipy_truncated_normal}, 10),
    ]
