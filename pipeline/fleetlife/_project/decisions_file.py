"""decisions.yaml: the user's own record, to which entries are added and in which none is rewritten."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import replacing
from fleetlife._base.messages import on_decisions
from fleetlife._settings.decisions import Decisions, Signed, Withdrawal
from fleetlife._settings.load import parse, read_yaml

_HEADING = (
    "# Signed decisions. `fleetlife sign` and `fleetlife withdraw` add to this file; keep it with the data.\n"
)
_FIRST = ("number", "subject")


def read_decisions(path: Path) -> Decisions:
    listed = read_yaml(path) if path.exists() else None
    if not isinstance(listed, list | None):
        raise on_decisions.not_a_list(file=path)
    signed: list[Signed] = []
    withdrawals: list[Withdrawal] = []
    for number, given in enumerate(listed or (), 1):
        try:
            entry = _entry(given, number, signed)
        except FleetlifeError as refusal:
            raise on_decisions.bad_entry(file=path, number=number, problem=refusal.message) from None
        if isinstance(entry, Signed):
            signed.append(entry)
        else:
            withdrawals.append(entry)
    return Decisions(signed=tuple(signed), withdrawals=tuple(withdrawals))


def _entry(given: Any, number: int, earlier: Sequence[Signed]) -> Signed | Withdrawal:
    is_withdrawal = isinstance(given, dict) and "withdraws" in given
    entry = parse(Withdrawal, given) if is_withdrawal else parse(Signed, given)
    if entry.number != number:
        raise on_decisions.out_of_order(number=number)
    if isinstance(entry, Withdrawal) and all(one.number != entry.withdraws for one in earlier):
        raise on_decisions.withdraws_nothing(withdraws=entry.withdraws)
    return entry


def add_entries(path: Path, entries: Sequence[Signed | Withdrawal]) -> None:
    """What the file held stays as it was, byte for byte, with its comments."""
    before = path.read_bytes() if path.exists() else _HEADING.encode()
    added = yaml.safe_dump(list(map(_as_written, entries)), sort_keys=False, allow_unicode=True, width=110)
    with replacing(path) as scratch:
        with scratch.open("wb") as stream:
            stream.write(before + b"\n" * (not before.endswith(b"\n")) + added.encode())
            stream.flush()
            os.fsync(stream.fileno())
        try:
            read = read_decisions(scratch)
        except FleetlifeError:
            raise on_decisions.cannot_append(file=path) from None
        if not set(entries) <= {*read.signed, *read.withdrawals}:
            raise on_decisions.cannot_append(file=path)


def _as_written(entry: Signed | Withdrawal) -> dict[str, Any]:
    fields = {key: value for key, value in entry.model_dump(mode="json").items() if value != ""}
    return {key: fields[key] for key in _FIRST if key in fields} | fields
