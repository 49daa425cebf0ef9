"""The sections of `inputs` as they are written, and the changes that a user makes to them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from fleetlife._base.messages import on_workbench
from fleetlife._ingest.proposal.outline import UNNAMED_FOLDER
from fleetlife._ingest.sources.paths import find_files
from fleetlife._ingest.sources.sections import TABLES, default_patterns
from fleetlife._project.params_file import Written

KINDS = (*TABLES, "plan")
CONDITION = "condition"  # a column of readings that is named under `conditions`
# The further counters that can be chosen from a list. `counters` takes any.
COUNTER_ROLES = {
    "operating": [
        f"{name} since {start}" for name in ("landings", "cycles", "starts") for start in ("new", "overhaul")
    ],
    "meters": [f"{name} since new" for name in ("landings", "cycles", "starts")],
}


class Sections:
    """Edits a copy of the settings. Files that are read by default get a section that names them."""

    def __init__(self, written: Written, root: Path) -> None:
        self._written = deepcopy(written)
        inputs = self._written.get("inputs") or {}
        self._listed = {table for table, own in inputs.items() if isinstance(own, list)}
        self.of = defaultdict[str, list[Written]](list, {table: listed(own) for table, own in inputs.items()})
        if not any(one.get("files") or one.get("sql") for table in TABLES for one in self.of[table]):
            for table, pattern in default_patterns(root).items():
                if find_files(root, [pattern]):
                    self.of[table] = [one | {"files": [pattern]} for one in self.of[table] or [{}]]

    def __iter__(self) -> Iterator[tuple[str, int, Written]]:
        return ((table, number, one) for table in KINDS for number, one in enumerate(self.of[table]))

    @property
    def written(self) -> Written:
        inputs = {
            table: own if own[1:] or table in self._listed else own[0]
            for table, own in self.of.items()
            if own
        }
        others = {key: value for key, value in self._written.items() if key != "inputs"}
        return others | {"inputs": inputs} if inputs else others

    def move(self, table: str, number: int, kind: str) -> None:
        """Only what says where the rows are stays, for the roles are another kind's."""
        section = self.of[table].pop(number)
        self.of[kind].append({key: section[key] for key in _OF_ANY_KIND if key in section})

    def settle(self, table: str, number: int, settings: Mapping[str, Any]) -> None:
        section = self.of[table][number]
        for key, value in settings.items():
            section[key] = (section.get(key) or {}) | value if isinstance(value, dict) else _as_typed(value)

    def set_age_unit(self, unit: str) -> None:
        if unit:
            self._written["age_unit"] = unit
        else:
            self._written.pop("age_unit", None)

    def give_roles(
        self, table: str, number: int, shown: Mapping[str, str], chosen: Mapping[str, str]
    ) -> None:
        """Both map headers to roles. Only what differs is written, so the rest is still recognised."""
        section, was, now = self.of[table][number], _headers_by_role(shown), _headers_by_role(chosen)
        for header, role in chosen.items():
            if header.startswith("{") and role != shown.get(header):
                mark = f"{{{role}}}" if role else "*"
                old, new = ("/*/", f"/{mark}/") if header == UNNAMED_FOLDER else (header, mark)
                section["files"] = [one.replace(old, new, 1) for one in listed(section["files"])]
        for role in (one for one in was | now if was.get(one) != now.get(one)):
            headers = now.get(role, [])
            if role == CONDITION:
                others = [one for one in listed(self._written.get("conditions")) if one not in chosen]
                self._written["conditions"] = [*others, *headers]
            elif role == "value" and "parameter" not in now and headers:
                section["value_columns"] = headers
            elif headers[1:]:
                raise on_workbench.role_twice(role=role.replace("_", " "), headers=headers)
            else:
                _name_column(table, section, role, headers[0] if headers else None)
        if "value" in now and "parameter" in now and section.pop("value_columns", None):
            _name_column(table, section, "value", now["value"][0])


_OF_ANY_KIND = ("files", "sql", "sheets", "header", "encoding", "decimal", "date_order", "where")


def listed(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [] if given is None else [given]


def _as_typed(value: Any) -> Any:
    return f"{value:.10g}" if isinstance(value, int | float) else value


def _headers_by_role(roles: Mapping[str, str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for header, role in roles.items():
        if role:
            found[role].append(header)
    return dict(found)


def _name_column(table: str, section: Written, role: str, header: str | None) -> None:
    name, is_counter, since = role.partition(" since ")
    if not is_counter:
        columns = section["columns"] = section.get("columns") or {}
        if header and header.startswith("{"):
            # The pattern gives it.
            columns.pop(role, None)
        elif " " not in role:
            columns[role] = header
        return
    counters = section["counters"] = section.get("counters") or {}
    if table == "operating":
        own = counters.get(name) or {}
        starts = (own if isinstance(own, dict) else {"new": own}) | {since: header}
        counters[name] = {start: one for start, one in starts.items() if one}
    else:
        counters[name] = header
    if not counters[name]:
        del counters[name]
