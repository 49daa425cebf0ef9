"""Settings as tables. Each gives its rows from the settings as they are written, and writes them back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from pydantic import BaseModel

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_workbench
from fleetlife._project.params_file import Written
from fleetlife._workbench.fields import Field

_MOST_OFFERED = 300  # rows for parts that have no setting yet


@dataclass
class Row:
    cells: list[str]
    place: str = ""  # of its settings, once it has been written
    errors: dict[int, str] = field(default_factory=dict)  # by column; -1 for the row as a whole


@dataclass(frozen=True)
class Grid:
    """Its first `names` columns say whose settings a row holds, and the others are those settings."""

    name: str
    title: str
    about: str
    fields: Sequence[Field]
    names: int = 1
    is_form: bool = False  # it has one row, which is laid out downwards
    by_name: ClassVar[bool] = False  # no two rows have one name

    def rows(self, written: Written) -> list[Row]:
        raise NotImplementedError

    def write(self, written: Written, rows: Sequence[Row]) -> None:
        """Gives each row its place, or its errors."""
        raise NotImplementedError

    def _row(self, settings: Any, *names: str) -> Row:
        return Row([*names, *(one.shown(settings or {}) for one in self.fields[self.names :])])

    def _fill(self, settings: Written, cells: Sequence[str], row: Row | None = None) -> Written:
        for column, (own, text) in enumerate(zip(self.fields, cells, strict=True)):
            try:
                if column >= self.names:
                    own.write(settings, text)
            except FleetlifeError as refusal:
                assert row is not None
                row.errors[column] = str(refusal)
        return settings


def fields_of(model: type[BaseModel], keys: Sequence[str]) -> list[Field]:
    return [Field.of(model, key) for key in keys]


def _reach(written: Written, steps: Sequence[str | int], make: bool = False) -> Any:
    """Return what is written at a place. A lone section stands for the first of a list."""
    found: Any = written
    for step in steps:
        if isinstance(step, int):
            found = found[step] if isinstance(found, list) else found
        elif found.get(step) is not None:
            found = found[step]
        else:
            found = _set(found, step, {}) if make else {}
    return found


def _set(settings: Written, key: str, value: Any) -> Any:
    settings[key] = value
    return value


def _set_or_drop(settings: Written, key: str, value: Any) -> None:
    if value:
        settings[key] = value
    else:
        settings.pop(key, None)


def _dotted(written: Written, steps: Sequence[str | int]) -> str:
    named = [
        one
        for at, one in enumerate(steps)
        if isinstance(one, str) or isinstance(_reach(written, steps[:at]), list)
    ]
    return ".".join(map(str, named))


def prune(written: Written) -> None:
    """Drop what has lost all its settings."""
    for key in ("parts", "systems", "scenarios", "inputs"):
        entries = {name: own for name, own in (written.get(key) or {}).items() if own}
        _set_or_drop(written, key, entries)


@dataclass(frozen=True)
class Form(Grid):
    """The settings at one place."""

    at: tuple[str | int, ...] = ()

    def rows(self, written: Written) -> list[Row]:
        return [self._row(_reach(written, self.at))]

    def write(self, written: Written, rows: Sequence[Row]) -> None:
        (row,) = rows
        self._fill(_reach(written, self.at, make=True), row.cells, row)
        row.place = _dotted(written, self.at)


@dataclass(frozen=True)
class ByName(Grid):
    """A row for each entry of `parts`, `systems` or `scenarios`. Their other settings are left alone."""

    key: str = "parts"
    by_name = True

    def rows(self, written: Written) -> list[Row]:
        entries = dict.fromkeys(self.fields[0].choices[:_MOST_OFFERED]) | (written.get(self.key) or {})
        return [self._row(own, name) for name, own in entries.items()]

    def write(self, written: Written, rows: Sequence[Row]) -> None:
        entries, seen = _reach(written, [self.key], make=True), set[str]()
        for row in rows:
            if not (name := row.cells[0].strip()) or name in seen:
                row.errors[0] = str(on_workbench.name_twice() if name else on_workbench.needs_name())
                continue
            seen.add(name)
            entries[name], row.place = (
                self._fill(entries.get(name) or {}, row.cells, row),
                f"{self.key}.{name}",
            )
        for name in entries.keys() - seen:
            self._fill(entries[name] or {}, [""] * len(self.fields))


@dataclass(frozen=True)
class Items(Grid):
    """A row for each item of a list that every entry of `key` may have. One with no name is the fleet's."""

    key: str = "parts"
    items: str = "life_limits"
    of_fleet: bool = False

    def _owners(self, written: Written) -> Written:
        return ({"": written} if self.of_fleet else {}) | _reach(written, [self.key], make=True)

    def rows(self, written: Written) -> list[Row]:
        owners = self._owners(dict(written)).items()
        return [self._row(item, name) for name, own in owners for item in (own or {}).get(self.items) or ()]

    def write(self, written: Written, rows: Sequence[Row]) -> None:
        lists: dict[str, list[Written]] = {}
        for row in rows:
            if not (name := row.cells[0].strip()) and not self.of_fleet:
                row.errors[0] = str(on_workbench.needs_name())
                continue
            own = lists.setdefault(name, [])
            row.place = f"{self.key}.{name}." * bool(name) + f"{self.items}.{len(own)}"
            own.append(self._fill({}, row.cells, row))
        for name in self._owners(written).keys() | lists.keys():
            owner = _reach(written, [self.key, name], make=True) if name else written
            _set_or_drop(owner, self.items, lists.get(name))


@dataclass(frozen=True)
class ReadingLimits(Grid):
    """The rows of the first section of `inputs.limits`."""

    _AT = ("inputs", "limits", 0)

    def rows(self, written: Written) -> list[Row]:
        return [self._row(item) for item in _reach(written, self._AT).get("rows") or ()]

    def write(self, written: Written, rows: Sequence[Row]) -> None:
        section = _reach(written, self._AT, make=True)
        items = [self._fill({}, row.cells, row) for row in rows]
        _set_or_drop(section, "rows", items)
        for number, row in enumerate(rows):
            row.place = f"{_dotted(written, self._AT)}.rows.{number}"


@dataclass(frozen=True)
class ScenarioChanges(Grid):
    """A row for each setting of a part that a scenario changes: scenario, part, setting and value."""

    def rows(self, written: Written) -> list[Row]:
        return [
            Row([name, part, key, Field(key).shown(own)])
            for name, scenario in (written.get("scenarios") or {}).items()
            for part, own in self._owners(scenario or {}).items()
            for key in own or ()
            if key in self.fields[2].choices
        ]

    @staticmethod
    def _owners(scenario: Written) -> Written:
        return {"": scenario} | (scenario.get("parts") or {})

    def write(self, written: Written, rows: Sequence[Row]) -> None:
        for name, part, key, _ in (row.cells for row in self.rows(written)):
            del self._owners(written["scenarios"][name])[part][key]
        for row in rows:
            name, part, key, text = (cell.strip() for cell in row.cells)
            if not (name and key):
                row.errors[2 if name else 0] = str(on_workbench.needs_name())
                continue
            at = ["scenarios", name, *(("parts", part) if part else ())]
            row.place = ".".join([*at, key])
            try:
                Field(key).write(_reach(written, at, make=True), text)
            except FleetlifeError as refusal:
                row.errors[3] = str(refusal)
        for scenario in filter(None, (written.get("scenarios") or {}).values()):
            prune(scenario)
