"""Joins work orders to the register: whose each is, and which are of units that it does not list."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_records
from fleetlife._base.wording import quoted
from fleetlife._fleet.tables import DEFAULT_PART, FAILED, FITTED
from fleetlife._ingest.tables.owners import loosely
from fleetlife._validate.ledger import Ledger

# Such rows are no fault in the file, so they do not count towards `max_rejected_share`.
NOT_IN_REGISTER = "not in the register"
TOO_EARLY = "it is before `records_from`"
_UNLISTED = (
    "the register has no such unit or host; add it, with the dates on which it was installed and retired"
)
_EARLIER = "it is not after the installation, so it is of an earlier unit; add that unit to the register"


def as_spelt(names: pd.Series, known: np.ndarray | pd.Series, ledger: Ledger) -> pd.Series:
    """Names as another table writes them, where they differ only in case, spaces or leading zeros."""
    listed, own = pd.Index(pd.unique(np.asarray(known, dtype=object))), pd.Index(names.unique(), dtype=object)
    strange = own[~own.isin(listed) & (own != "")]
    if strange.empty or listed.empty:
        return names
    keys = loosely(listed)
    alike = (
        pd.Series(listed, keys)[~keys.duplicated(keep=False)]
        .reindex(loosely(strange))
        .set_axis(strange)
        .dropna()
    )
    if alike.empty:
        return names
    ledger.note(on_records.names_matched(names=sorted(alike.index)[:20]))
    return names.map(alike).fillna(names)


def _unit_or_host(orders: pd.DataFrame) -> pd.Series:
    return orders["unit"].where(orders["unit"] != "", orders["host"])


def without_filtered(orders: pd.DataFrame, names: set[str], ledger: Ledger) -> pd.DataFrame:
    """`names` are the units or hosts that `where` left out of the register."""
    if not names:
        return orders
    filtered = loosely(pd.Index(_unit_or_host(orders))).isin(loosely(pd.Index(sorted(names))))
    if filtered.any():
        ledger.note(
            on_records.work_on_filtered_units(
                orders=filtered.sum(), failures=(orders["event"][filtered] == FAILED).sum()
            )
        )
    return ledger.leave_out(orders, filtered, "`where` leaves its unit or host out of the register")


def joined(
    orders: pd.DataFrame, units: pd.DataFrame, hosts: pd.DataFrame, spoilt: pd.DataFrame, ledger: Ledger
) -> pd.DataFrame:
    """Each order with its part. `spoilt` has the unit or host of the register's rejected rows."""
    orders = orders.assign(
        unit=as_spelt(orders["unit"], units["unit"], ledger),
        fitted_unit=as_spelt(orders["fitted_unit"], units["unit"], ledger),
        host=as_spelt(orders["host"], pd.concat([hosts["host"], units["host"]]), ledger),
    )
    # With neither part nor position, the work is on the host itself.
    whole = (orders[["unit", "part", "position"]] == "").all(axis=1)
    orders["unit"] = orders["unit"].mask(whole, orders["host"])
    named = (orders["unit"] != "").to_numpy()
    lone = pd.concat([units, spoilt]).drop_duplicates(["part", "unit"]).drop_duplicates("unit", keep=False)
    of_register = orders["unit"].map(lone.set_index("unit")["part"]).where(named)
    places = ["host", "position"]
    sole = hosts.loc[hosts["part"] != "", [*places, "part"]].drop_duplicates(places, keep=False)
    of_register = of_register.where(named, orders[places].merge(sole, "left", places)["part"].to_numpy())
    own_part = orders["part"]
    orders["part"] = own_part.where(own_part != "", of_register).fillna("")

    shared = named & (orders["part"] == "") & orders["unit"].isin(units["unit"])
    orders["problem"] = np.where(
        shared, "several parts have a unit with this serial number; add a part column", ""
    )
    of_spoilt = np.where(named, orders["unit"].isin(spoilt["unit"]), orders["host"].isin(spoilt["unit"]))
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
    orders.loc[expected & ~listed & of_spoilt, "problem"] = (
        "its row of the register is rejected; correct that row"
    )
    sound = (orders["problem"] == "").to_numpy()
    unlisted = expected & ~listed & sound
    on_the_day = (orders["date"].to_numpy() == installed) & named
    earlier = expected & sound & ((orders["date"].to_numpy() < installed) | on_the_day)
    _check_match(orders, unlisted, expected, _unit_or_host(pd.concat([units, hosts])), ledger)

    # What happened before the records begin is no loss to the fit.
    idle = (unlisted | earlier | ~sound) & (orders["date"] < orders["records_from"]).to_numpy()
    ledger.leave_out(orders, idle, TOO_EARLY)
    unlisted, earlier, faulty = unlisted & ~idle, earlier & ~idle, ~sound & ~idle
    lost, failed = unlisted | earlier, (orders["event"] == FAILED).to_numpy()
    if lost.any():
        figures = unlisted.sum(), (unlisted & failed).sum(), earlier.sum(), (earlier & failed).sum()
        ledger.note(on_records.units_not_in_register(*figures))
    # The unit before the present one may have been of another part.
    ledger.reject(
        orders.assign(part=own_part),
        lost,
        np.where(unlisted, _UNLISTED, _EARLIER)[lost].tolist(),
        NOT_IN_REGISTER,
    )
    ledger.reject(orders, faulty, orders["problem"][faulty].tolist())
    orders = orders[~(idle | lost | faulty)]
    return orders.assign(part=orders["part"].replace("", DEFAULT_PART))


def _check_match(
    orders: pd.DataFrame, unlisted: Bools, expected: Bools, listed: pd.Series, ledger: Ledger
) -> None:
    if unlisted.any() and unlisted.sum() == expected.sum():
        names = _unit_or_host(orders)[unlisted].unique()
        raise FleetlifeError(
            f"{ledger.places(orders[unlisted][:1])[0]}: no work order names anything in the register. "
            f"The orders have {quoted(list(names), 3)}, and the register {quoted(list(listed.unique()), 3)}. "
            "Under `columns`, name the columns that join the two tables."
        )
