"""Gives each part the costs that a table states, and those that its work orders show."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.calendar import DAY, end_of
from fleetlife._base.messages import Finding, on_money, on_names
from fleetlife._fleet.tables import ADJUSTED, FAILED, PREVENTIVE, REMOVED, RENEWED, REPAIRED
from fleetlife._fleet.validated import PartEntry, RecordedCosts
from fleetlife._ingest.store import Source, read_shares
from fleetlife._settings.policy import PolicySettings
from fleetlife._validate.exports import in_order
from fleetlife._validate.spelling import loose_matches
from fleetlife._validate.typed_rows import read_as

_YEAR = 365 * DAY
_RECENT_YEARS = 3  # older prices say little of next year's
_FEWEST_JOBS = 3  # for a mean
_MOST_TIMES_USUAL = 5  # a job counts for no more than this, so that a digit too many hardly moves the mean


def with_costs(
    parts: Sequence[PartEntry], sources: Sequence[Source], recorded: dict[str, RecordedCosts], ingested: Path
) -> tuple[list[PartEntry], list[Finding]]:
    """A later edition of the table stands over an earlier one."""
    known, stated = [entry.name for entry in parts], dict[str, dict[str, float]]()
    for source, _ in in_order([one for one in sources if one.rows], "costs"):
        rows = read_shares(ingested, source.parts.values()).sort_values("row")
        spelt = loose_matches(pd.Index(rows["part"].unique(), dtype=object), pd.Index(known, dtype=object))
        seen: dict[str, int] = {}
        for row in rows.to_dict("records"):
            part, place = spelt.get(row["part"], row["part"]), {"file": source.label, "row": row["row"]}
            if (other := seen.setdefault(part, row["row"])) != row["row"]:
                raise on_money.part_twice(**place, other=other)
            stated[part] = stated.get(part, {}) | read_as(PolicySettings, row, place).model_dump(
                exclude_unset=True
            )
    findings = []
    if strangers := sorted(stated.keys() - known):
        findings.append(
            on_money.costs_of_unknown_parts(names=strangers, cure=on_names.suggestion(strangers[0], known))
        )
    entries = [
        entry.model_copy(
            update={"stated": stated.get(entry.name, {}), "recorded_costs": recorded.get(entry.name)}
        )
        for entry in parts
    ]
    return entries, findings


def recorded_costs(work: pd.DataFrame, as_of: date) -> dict[str, RecordedCosts]:
    """A job is all that was done to one unit on one day."""
    if work["cost"].isna().all():
        return {}
    place = ["part", "unit", "host", "position", "day"]
    work = work.assign(day=work["date"].dt.normalize()).drop_duplicates([*place, "event", "order", "cost"])
    found = {}
    for part, orders in work.groupby("part"):
        if orders["cost"].isna().all():
            continue
        year = orders["cost"][orders["day"] >= end_of(as_of) - _YEAR]
        recent = orders[orders["day"] >= end_of(as_of) - _RECENT_YEARS * _YEAR].assign(kind=_kinds)
        jobs = recent.groupby(place).agg(cost=("cost", "sum"), kind=("kind", "min")).query("cost > 0")
        means = {
            _SETTINGS[kind]: float(f"{costs.clip(upper=_MOST_TIMES_USUAL * costs.median()).mean():.3g}")
            for kind, costs in jobs.groupby("kind")["cost"]
            if kind < len(_SETTINGS) and len(costs) >= _FEWEST_JOBS
        }
        means = {key: int(mean) if mean.is_integer() else mean for key, mean in means.items()}
        found[part] = RecordedCosts(last_year=year.sum(), orders_uncosted=year.isna().sum(), means=means)
    return found


_SETTINGS = ("failure_cost", "planned_cost", "repair_cost", "adjustment_cost")


def _kinds(orders: pd.DataFrame) -> np.ndarray:
    """Return each order's place in `_SETTINGS`. A job takes the first among its orders."""
    event, has_host = orders["event"], orders["host"] != ""
    in_shop = ~has_host & has_host.any()
    kinds = [
        event == FAILED,
        event.isin([RENEWED, PREVENTIVE, REMOVED]) & ~in_shop,
        event.isin([RENEWED, REPAIRED]) & in_shop,
        event == ADJUSTED,
    ]
    return np.select(kinds, range(len(kinds)), len(kinds))
