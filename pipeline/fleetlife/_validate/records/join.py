"""Joins work orders to the register: whose each is, and which are of units that it does not list."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools
from fleetlife._base.messages import on_fates, on_records, on_validation
from fleetlife._fleet.tables import DEFAULT_PART, FAILED, FITTED
from fleetlife._ingest.tables.owners import loosely
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.marks import MOST_NAMES
from fleetlife._validate.spelling import loose_matches


def as_spelt(names: pd.Series, known: np.ndarray | pd.Series, ledger: Ledger) -> pd.Series:
    """Return the names as another table writes them, where only case, spaces or leading zeros differ."""
    listed = pd.Index(known, dtype=object).unique()
    if not (spelt := loose_matches(pd.Index(names[names != ""], dtype=object), listed)):
        return names
    ledger.note(on_records.names_matched(names=sorted(spelt)[:MOST_NAMES]))
    return names.map(spelt).fillna(names)


def _unit_or_host(orders: pd.DataFrame) -> pd.Series:
    return orders["unit"].where(orders["unit"] != "", orders["host"])


def without_filtered(orders: pd.DataFrame, names: set[str], ledger: Ledger) -> pd.DataFrame:
    """`names` are the units or hosts that `where` left out of the register."""
    if not names:
        return orders
    filtered = loosely(pd.Index(_unit_or_host(orders))).isin(loosely(pd.Index(sorted(names))))
    if filtered.any():
        failures = (orders["event"][filtered] == FAILED).sum()
        ledger.note(on_records.work_on_filtered_units(orders=filtered.sum(), failures=failures))
    return ledger.leave_out(orders, filtered, on_fates.unit_filtered())


def joined(
    orders: pd.DataFrame, units: pd.DataFrame, hosts: pd.DataFrame, rejected: pd.DataFrame, ledger: Ledger
) -> pd.DataFrame:
    """Return each usable order with its part. `rejected` has the register's rejected rows."""
    orders = orders.assign(
        unit=as_spelt(orders["unit"], units["unit"], ledger),
        fitted_unit=as_spelt(orders["fitted_unit"], units["unit"], ledger),
        host=as_spelt(orders["host"], pd.concat([hosts["host"], units["host"]]), ledger),
    )
    # With neither part nor position, the work is on the host itself.
    whole = (orders[["unit", "part", "position"]] == "").all(axis=1)
    orders["unit"] = orders["unit"].mask(whole, orders["host"])
    named = (orders["unit"] != "").to_numpy()
    lone = pd.concat([units, rejected]).drop_duplicates(["part", "unit"]).drop_duplicates("unit", keep=False)
    of_register = orders["unit"].map(lone.set_index("unit")["part"]).where(named)
    places = ["host", "position"]
    sole = hosts.loc[hosts["part"] != "", [*places, "part"]].drop_duplicates(places, keep=False)
    of_register = of_register.where(named, orders[places].merge(sole, "left", places)["part"].to_numpy())
    own_part = orders["part"]
    orders["part"] = own_part.where(own_part != "", of_register).fillna("")

    shared = named & (orders["part"] == "") & orders["unit"].isin(units["unit"])
    orders["problem"] = np.where(shared, on_fates.serial_of_several_parts().packed, "")
    of_rejected = np.where(
        named, orders["unit"].isin(rejected["unit"]), orders["host"].isin(rejected["unit"])
    )
    unit_entry = orders[["part", "unit"]].merge(units, "left", ["part", "unit"], indicator=True)
    host_entry = orders[["host"]].merge(
        hosts.groupby("host", as_index=False)["installed"].min(), "left", "host", indicator=True
    )
    listed = np.where(named, unit_entry["_merge"] == "both", host_entry["_merge"] == "both")
    installed = np.where(named, unit_entry["installed"], host_entry["installed"])
    # A unit that is fitted by work order has its whole history there, whatever the register lists.
    fits = orders[named & (orders["event"] == FITTED).to_numpy()]
    followed = (
        named & (orders["unit"].isin(fits["unit"]) | orders["unit"].isin(orders["fitted_unit"])).to_numpy()
    )
    expected = np.where(named, len(units) > 0, len(hosts) > 0) & ~followed
    orders.loc[expected & ~listed & of_rejected, "problem"] = on_fates.register_row_rejected().packed
    sound = (orders["problem"] == "").to_numpy()
    unlisted = expected & ~listed & sound
    on_the_day = (orders["date"].to_numpy() == installed) & named
    earlier = expected & sound & ((orders["date"].to_numpy() < installed) | on_the_day)
    _check_match(orders, unlisted, expected, _unit_or_host(pd.concat([units, hosts])), ledger)

    # What happened before the records begin is no loss to the fit.
    idle = (unlisted | earlier | ~sound) & (orders["date"] < orders["records_from"]).to_numpy()
    ledger.leave_out(orders, idle, on_fates.before_records())
    unlisted, earlier, faulty = unlisted & ~idle, earlier & ~idle, ~sound & ~idle
    lost = unlisted | earlier
    failed = (orders["event"] == FAILED).to_numpy()
    if lost.any():
        finding = on_records.units_not_in_register(
            events=unlisted.sum(),
            failures=(unlisted & failed).sum(),
            earlier_events=earlier.sum(),
            earlier_failures=(earlier & failed).sum(),
            all_failures=(lost & failed).sum(),
        )
        ledger.note(finding)
    # The unit before the present one may have been of another part.
    as_written = orders.assign(part=own_part)
    ledger.reject(as_written, unlisted, on_fates.not_in_register())
    ledger.reject(as_written, earlier & ~unlisted, on_fates.of_earlier_unit())
    ledger.reject(orders, faulty, orders["problem"][faulty].tolist())
    orders = orders[~(idle | lost | faulty)]
    return orders.assign(part=orders["part"].replace("", DEFAULT_PART))


def _check_match(
    orders: pd.DataFrame, unlisted: Bools, expected: Bools, listed: pd.Series, ledger: Ledger
) -> None:
    if unlisted.any() and unlisted.sum() == expected.sum():
        raise on_validation.orders_match_nothing(
            **ledger.first_place(orders[unlisted]),
            ordered=_unit_or_host(orders)[unlisted].unique(),
            listed=listed.unique(),
        )
