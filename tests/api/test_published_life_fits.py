"""The public life data sets, read as they are, against published software output."""

import mpmath
import numpy as np
import pytest
from scipy import stats

import fleetlife as fl
from tests.support import allows, public_data


def read(name, **settings):
    return fl.read_operating(public_data(f"life/{name}.csv"), **settings)


def figures(fit):
    """The parameters in each of the forms that the sources print."""
    found = {"logL": fit.log_likelihood, **fit.params}
    if fit.method == "weibull":
        found |= {"mu": np.log(found["scale"]), "sigma": 1 / found["shape"], "rate": 1 / found["scale"]}
    if fit.method == "dn":
        found["lambda"] = found["scale"] / found["shape"] ** 2
    if "sigma" in found:
        found["log_sigma"] = np.log(found["sigma"])
    return found


@pytest.mark.parametrize(
    ("name", "distribution", "printed"),
    [
        ("bearing_cage", "weibull", "scale=11792.178173 shape=2.035319 logL=-76.436896"),
        ("bearing_cage", "lognormal", "mu=10.754053 sigma=1.554268 logL=-76.587967"),
        ("shock_absorber", "weibull", "logL=-123.9954"),
        ("shock_absorber", "lognormal", "logL=-124.6085"),
        ("shock_absorber", "exponential", "logL=-131.4237"),
        ("ball_bearing_lz", "lognormal", "mu=4.150383"),
        ("ball_bearing_lz", "weibull", "scale=81.875 shape=2.102"),
        ("heat_exchanger", "lognormal", "mu=3.737567 sigma=1.696286 logL=-54.350468"),
        ("turbine_wheel", "lognormal", "mu=3.6999 log_sigma=-0.3287 logL=-190.7"),
        ("aluminium_psi31k", "dm", "shape=0.1703847 scale=131.8188 logL=-457.2705"),
        ("transceiver_repair", "dn", "scale=3.606522 lambda=1.658853"),
        ("circuit_breaker", "weibull", "rate=0.01232326 logL=-1244.86"),
        ("genfan", "weibull", "shape=1.058446"),
        ("electronics_grouped", "weibull", "logL=-144.617"),
        ("defective_sample", "weibull", "scale=10001.5 shape=0.677348 logL=-12273.2"),
    ],
)
@allows("all_rows_failed", "poor_fit")
def test_published_fits_reproduce_to_their_printed_digits(name, distribution, printed):
    found = figures(fl.fit_life(read(name), distribution))
    for key, text in (pair.split("=") for pair in printed.split()):
        assert f"{found[key]:.{len(text.partition('.')[2])}f}" == text


def exact_optimum(table, distribution, start):
    """The root of the likelihood's gradient in 40 digits. Rows are exact, suspended or truncated."""

    def log_survival(t, *values):
        if distribution == "lognormal":
            return mpmath.log(mpmath.ncdf((values[0] - mpmath.log(t)) / values[1])) if t else 0
        return -((t / values[-1]) ** (values[0] if distribution == "weibull" else 1))

    def log_hazard(t, *values):
        if distribution == "lognormal":
            return mpmath.log(mpmath.npdf(mpmath.log(t), *values) / t) - log_survival(t, *values)
        return mpmath.log(-log_survival(t, *values) * (values[0] if distribution == "weibull" else 1) / t)

    def total(term, rows, column, values):
        return sum(int(count) * term(t, *values) for t, count in rows.groupby(column)["count"].sum().items())

    def height(*logs):
        values = [mpmath.exp(log) for log in logs]
        at_risk = total(log_survival, table, "age", values) - total(log_survival, table, "entry_age", values)
        return at_risk + total(log_hazard, table[table["event"] == "failed"], "age", values)

    with mpmath.workdps(40):
        slopes = [
            lambda *logs, order=order: mpmath.diff(height, logs, order)
            for order in np.eye(len(start), dtype=int).tolist()
        ]
        root = mpmath.findroot(slopes, np.log(start).tolist(), tol=1e-18)
        return [float(mpmath.exp(log)) for log in root]


@pytest.mark.parametrize(
    ("name", "distribution", "printed", "tolerance"),
    [
        ("shock_absorber", "weibull", {"mu": 10.2298631, "sigma": 0.3164092}, 3e-6),
        ("shock_absorber", "lognormal", {"mu": 10.1447710, "sigma": 0.5300683}, 1e-6),
        ("shock_absorber", "exponential", {"scale": 56818.19}, 2e-7),
        ("ball_bearing_lz", "lognormal", {"sigma": 0.521686, "logL": -113.128555}, 2e-6),
        ("circuit_breaker", "weibull", {"shape": 3.7267452}, 1e-7),
        ("electronics_grouped", "weibull", {"shape": 0.153742}, 3e-5),
    ],
)
@allows("all_rows_failed", "poor_fit")
def test_where_a_last_digit_differs_ours_is_the_exact_optimum(name, distribution, printed, tolerance):
    table = read(name)
    fit = fl.fit_life(table, distribution)
    assert {key: figures(fit)[key] for key in printed} == pytest.approx(printed, rel=tolerance)
    ours = list(fit.params.values())
    assert ours == pytest.approx(exact_optimum(table, distribution, ours), rel=2e-9)


@pytest.mark.parametrize("name", ["lfp1370", "defective_sample"])
def test_a_weak_share_is_flagged_under_a_simple_law_and_described_under_auto(name):
    with pytest.warns(fl.FleetlifeWarning, match="poor_fit"):
        fl.fit_life(read(name), "lognormal")
    assert fl.fit_life(read(name)).method in ("weak_share", "mixture")


@pytest.mark.parametrize("name", ["aarset", "circuit_breaker", "turbine_wheel", "aluminium_psi31k", "genfan"])
@allows("all_rows_failed")
def test_lives_that_a_law_describes_are_not_flagged(name):
    assert "poor_fit" not in set(fl.fit_life(read(name)).findings["code"])


@pytest.mark.parametrize(
    ("name", "distribution", "published", "log_likelihood", "digits"),
    [
        ("lfp1370", "auto", {"share": 0.00674, "shape": 0.496, "scale": 28.37}, -293.03, 1e-3),
        (
            "defective_sample",
            "weak_share",
            {"share": 0.12482, "shape": 1.30109, "scale": 170.983},
            -11977.7,
            1e-5,
        ),
    ],
)
def test_published_weak_shares(name, distribution, published, log_likelihood, digits):
    fit = fl.fit_life(read(name), distribution)
    assert fit.params == pytest.approx(published, rel=digits)
    assert fit.log_likelihood == pytest.approx(log_likelihood, rel=1e-5)


@allows("all_rows_failed", "poor_fit")
def test_aarset_is_a_bathtub():
    fit = fl.fit_life(read("aarset"))
    assert fit.method == "bathtub"
    assert fit.log_likelihood > fl.fit_life(read("aarset"), "weibull").log_likelihood + 30


def test_rocket_motor_has_an_optimum_without_one_exact_time():
    table = read("rocket_motor")
    rows = table.loc[table.index.repeat(table["count"])]
    failed = rows["event"] == "failed"
    data = stats.CensoredData(left=rows["age"][failed], right=rows["age"][~failed])
    shape, _, scale = stats.weibull_min.fit(data, 5, floc=0, scale=25)
    assert fl.fit_life(table, "weibull").params == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


@allows("ages_implausible", "rare_name")  # one drive is logged with 31 years
def test_each_backblaze_model_gets_a_fit_or_a_reason():
    fits = fl.fit_life_groups(read("backblaze_hdfail"))
    assert len(fits) == 85
    assert (fits["status"] == "no_failures").sum() == 32
    assert (fits.loc[fits["failures"] >= 3, "status"] == "ok").all()
    assert (fits["shape"].notna() == (fits["status"] == "ok")).all()
    assert (fits.loc[fits["status"] != "ok", "reason"] != "").all()
