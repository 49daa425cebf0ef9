"""Short tables that hold settings. Every row is used, or else the run stops."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_limits
from fleetlife._ingest.store import Source
from fleetlife._settings.load import Model, parse
from fleetlife._validate.exports import in_order
from fleetlife._validate.ledger import Ledger, open_ledger


def all_used(sources: Sequence[Source], table: str) -> Ledger:
    exports = [(export, source.rows) for source, export in in_order(sources, table)]
    return open_ledger(table, pd.DataFrame(index=range(sum(rows for _, rows in exports))), exports)


def read_as(kind: type[Model], row: dict[Any, Any], place: dict[str, Any]) -> Model:
    given = {
        key: cell for key, cell in row.items() if key in kind.model_fields and cell != "" and pd.notna(cell)
    }
    try:
        return parse(kind, given)
    except FleetlifeError as refusal:
        raise on_limits.bad_entry(**place, problem=refusal.message) from None
