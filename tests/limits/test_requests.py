"""Every requested extension gets its own verdict."""

import numpy as np
import pandas as pd
import pytest

from tests.limits.status_lists import TODAY, codes, landing_fleet, run, written
from tests.support import allows


def verdicts(result):
    return written(result, "verdicts").set_index("counter")


def test_the_whole_is_granted_only_if_each_request_is(tmp_path):
    limits = [
        {"counter": "hours", "limit": 2000, "extension": 100},
        {"counter": "landings", "limit": 7000, "extension": 3000},
    ]
    result = run(tmp_path, landing_fleet("landings"), life_limits=limits)
    found, part = verdicts(result), result.parts.iloc[0]
    assert found["verdict"].to_dict() == {"hours": "extend", "landings": "do_not_extend"}
    assert (part["verdict"], part["extension"]) == ("do_not_extend", 100)
    assert part["verdict_reason"].startswith("By landings since new:")
    true = 8000 * ((7000 / 8000) ** 3 - np.log(0.9)) ** (1 / 3) - 7000
    assert found.loc["landings", "supported_extension"] < true < found.loc["landings", "refused_extension"]
    sheet = (result.report.parent / "decisions/all.html").read_text(encoding="utf-8")
    assert all(words in sheet for words in ("by 100 hours", "by 3,000 landings", "only if each"))


def flying_fleet(usage_now):
    """Lives follow hours. Units have flown 1 hour a day, and the plan has them fly `usage_now`."""
    rng = np.random.default_rng(5)
    days, life = rng.uniform(500, 5000, 300).round(), (6000 * rng.weibull(3, 300)).round()
    installed, hours = TODAY - pd.to_timedelta(days, "D"), np.minimum(days, life)
    log = pd.DataFrame({"serial": range(300), "host": "H", "hours": hours, "installed": installed})
    log = log.assign(
        date=installed + pd.to_timedelta(hours, "D"), status=np.where(life < days, "failed", "running")
    )
    return log, {"plan": f"host,from,to,usage_per_day\nH,2026-01-01,,{usage_now}"}


def test_years_are_judged_with_the_hours_that_units_will_fly_in_them(tmp_path):
    asked = {"assigned_years": 10, "extension_years": 0.75, "groups": "none"}
    steady, busy = (
        verdicts(run(tmp_path / str(one), *flying_fleet(one), **asked)).loc["years"] for one in (1, 3)
    )
    true = (6000 * ((3652.5 / 6000) ** 3 - np.log(0.9)) ** (1 / 3) - 3652.5) / 365.25
    assert steady["verdict"] == "extend"
    assert 0.6 * true < steady["supported_extension"] < 1.1 * true
    assert busy["verdict"] != "extend"
    assert busy["supported_extension"] < steady["supported_extension"] / 3


def test_no_years_are_granted_far_beyond_the_calendar_ages_seen(tmp_path):
    """By their hours, units that will hardly fly would last for decades."""
    asked = {"assigned_years": 10, "extension_years": 12, "groups": "none"}
    found = verdicts(run(tmp_path, *flying_fleet(0.02), **asked)).loc["years"]
    assert (found["verdict"], found["rests_on"]) == (
        "not_enough_evidence",
        "the lives in years since installation",
    )


@allows("years_not_judged", "installation_dates_missing")
def test_years_without_calendar_ages_hold_back_the_whole_request(tmp_path):
    asked = {"assigned_life": 2000, "extension": 100, "assigned_years": 10, "extension_years": 1}
    result = run(tmp_path, landing_fleet("hours"), **asked)
    assert verdicts(result)["verdict"].to_dict() == {"hours": "extend", "years": "not_enough_evidence"}
    assert result.parts.loc[0, "verdict"] == "not_enough_evidence"


def store(scale, checked=True, units=150):
    """Each unit has been checked once a year, and one that is found failed is scrapped."""
    rng = np.random.default_rng(2)
    kept, life = rng.integers(2, 10, units), scale * rng.weibull(3, units)
    stored, failed = TODAY - pd.to_timedelta(kept * 365 + 30, "D"), life < kept

    def after(years):
        return stored + pd.to_timedelta(years * 365, "D")

    log = pd.DataFrame({"serial": range(units), "hours": 0, "status": np.where(failed, "failed", "in store")})
    log = log.assign(date=after(np.ceil(life).clip(max=kept)).where(failed, TODAY), stored=stored)
    log["checked"] = after(np.minimum(np.floor(life), kept)) if checked else None
    flying = pd.DataFrame({"serial": range(500, 600), "hours": 9000, "status": "running", "date": TODAY})
    return pd.concat([log, flying])


IN_STORE = [{"counter": "years", "since": "storage", "limit": 4, "extension": 1}]


@pytest.mark.parametrize(("scale", "verdict"), [(14, "extend"), (5, "do_not_extend")])
@allows("spares_expired", "spares_expiring")
def test_storage_life_is_judged_from_the_checks_in_store(tmp_path, scale, verdict):
    result = run(tmp_path, store(scale), life_limits=IN_STORE)
    found, part = verdicts(result).loc["years"], result.parts.iloc[0]
    true = scale * ((4 / scale) ** 3 - np.log(0.9)) ** (1 / 3) - 4
    assert found["verdict"] == verdict
    assert 0.4 * true < found["supported_extension"] < 1.1 * true < 1.3 * found["refused_extension"]
    assert (part["ages_since"], part["failures"]) == ("storage", 0)
    assert result.units.groupby("service_state")["storage_life_lower"].count()["installed"] == 0
    assert result.units.query("service_state == 'on_shelf'")["storage_life_lower"].notna().all()


@allows("spares_expired", "spares_expiring")
def test_neither_flying_time_nor_being_listed_in_store_supports_storage(tmp_path):
    found = verdicts(run(tmp_path, store(1e3, checked=False), life_limits=IN_STORE)).loc["years"]
    assert found["verdict"] == "not_enough_evidence"
    assert np.isnan(found["supported_extension"])


def test_a_unit_that_stood_and_was_then_found_failed_is_out_of_service(tmp_path):
    log = """
    serial, status, date, hours
    A, running, 2025-11-01, 500
    A, failed, 2025-12-01, 500
    B, running, 2026-01-01, 700
    """
    assert run(tmp_path, log).units["unit"].tolist() == ["B"]


def read_fleet(life=6500, leaders_to=4500, other_failures=0):
    """Ten leaders and thirty line units, whose drift reaches its limit at about `life`."""
    rng = np.random.default_rng(4)
    ages = np.r_[np.full(10, leaders_to), rng.uniform(1000, 2900, 30).round()]
    log = pd.DataFrame({"serial": range(40), "hours": ages, "status": "running", "mode": ""})
    lost = pd.DataFrame({"serial": 100 + np.arange(other_failures), "status": "failed", "mode": "connector"})
    lost["hours"] = rng.uniform(200, 4000, other_failures).round()
    rows = [
        (unit, age, "drift", round(age / own + rng.normal(0, 0.01), 4))
        for unit, (last, own) in enumerate(zip(ages, life * rng.lognormal(0, 0.12, 40), strict=True))
        for age in np.linspace(0, last, 12).round()
    ]
    readings = pd.DataFrame(rows, columns=["serial", "hours", "parameter", "value"])
    others = {"measurements": readings, "limits": "parameter,nominal,limit\ndrift,0,1"}
    return pd.concat([log, lost]) if other_failures else log, others


def by_readings(folder, extension=1200, **fleet):
    result = run(
        folder,
        *read_fleet(**fleet),
        gamma=0.95,
        assigned_life=3000,
        extension=extension,
        wear_modes=["drift"],
    )
    return verdicts(result).loc["hours"]


@allows("wear_unseen", "wear_mode_not_logged")
class TestReadings:
    def test_they_support_what_no_failure_could(self, tmp_path):
        alone = run(tmp_path / "alone", read_fleet()[0], gamma=0.95, assigned_life=3000, extension=1150)
        found = by_readings(tmp_path / "read", 1150)
        assert alone.parts.loc[0, "verdict"] == "not_enough_evidence"
        assert found["verdict"] == "extend"
        assert "rests on lives ending by the measured wear" in found["reason"]

    def test_they_go_no_further_than_wear_has_been_seen(self, tmp_path):
        found = by_readings(tmp_path, 1600, life=12_000)
        assert (found["verdict"], found["supported_extension"]) == (
            "not_enough_evidence",
            pytest.approx(1500),
        )

    def test_failures_from_other_causes_count_against_them(self, tmp_path):
        """With two failures, their rate may be 5.32 in the time served. That alone loses 5% in this long."""
        log, _ = read_fleet(other_failures=2)
        alone = -np.log(0.95) * log["hours"].sum() / 5.32
        assert 0.8 * alone < by_readings(tmp_path, other_failures=2)["supported_extension"] <= alone

    def test_a_parameter_that_does_not_wear_supports_nothing(self, tmp_path):
        assert "readings" not in by_readings(tmp_path, life=200_000)["rests_on"]


@allows("extension_not_judged")
def test_an_extension_of_no_limit_is_pointed_out(tmp_path):
    result = run(tmp_path, landing_fleet("hours"), life_limits=[{"counter": "landings", "extension": 100}])
    assert codes(result) == {"extension_not_judged"}
