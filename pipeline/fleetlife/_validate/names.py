"""Parts, hosts and positions are keys: spellings of one are joined, and near misses are asked about."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife._base.frames import read_table
from fleetlife._base.messages import Finding, on_slips
from fleetlife._ingest.cells.columns import renamed
from fleetlife._ingest.store import Share, Source, read_shares

ROLES = ("part", "host", "position")
Counts = dict[str, Counter[str]]  # by role, the rows that have each name
# A name is rare on so few rows, if another and the usual one are so many times as common.
_RARE_ROWS, _TIMES_AS_COMMON = 2, 5


def name_key(name: str) -> str:
    """Signs stay, since +5V is not -5V. So does a space between figures, since 1 11 is not 11 1."""
    return re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", " ".join(name.casefold().split())).rstrip(".,;:") or name


@dataclass(frozen=True)
class Spellings:
    """By role, the usual spelling of each name that is written otherwise."""

    usual: dict[str, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def of(cls, counts: Counts, settled_parts: Collection[str] = ()) -> "Spellings":
        """Parts that the settings name keep their spelling, and so stay apart from each other."""
        found = {
            role: _most_common_spellings(names, settled_parts if role == "part" else ())
            for role, names in counts.items()
        }
        return cls({role: names for role, names in found.items() if names})

    @property
    def findings(self) -> list[Finding]:
        return [
            on_slips.names_joined(role=role, spellings=dict(sorted(names.items())))
            for role, names in self.usual.items()
        ]

    def part(self, name: str) -> str:
        return self.usual.get("part", {}).get(name, name)

    def in_rows(self, rows: pd.DataFrame) -> pd.DataFrame:
        own = {role: renamed(rows[role].array, names) for role, names in self.usual.items() if role in rows}
        return rows.assign(**own) if own else rows

    def in_source(self, source: Source) -> Source:
        if source.parts.keys().isdisjoint(self.usual.get("part", ())):
            return source
        shares = defaultdict(list)
        for part, share in source.parts.items():
            shares[self.part(part)].append(share)
        return source.model_copy(update={"parts": {part: Share.joined(own) for part, own in shares.items()}})


def _most_common_spellings(counts: Counter[str], settled: Collection[str]) -> dict[str, str]:
    by_key: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (name not in settled, -counts[name], len(name), name)):
        by_key.setdefault(name_key(name), name)
    usual = {name: by_key[name_key(name)] for name in counts if name not in settled}
    return {name: other for name, other in usual.items() if name != other}


def names_in_rows(rows: pd.DataFrame) -> Counts:
    return {role: _named(rows[role].value_counts().items()) for role in ROLES if role in rows}


def names_in_sources(sources: Sequence[Source], ingested: Path) -> Counts:
    """Limits are left out: they follow the readings' names, by a rule of their own."""
    sources = [source for source in sources if source.table != "limits"]
    counts = {"part": _named((part, share.rows) for one in sources for part, share in one.parts.items())}
    for role in ROLES[1:]:
        having = (one for one in sources if role in one.columns or (role, one.table) == ("host", "meters"))
        files = {file for one in having for share in one.parts.values() for file, _, _ in share.spans}
        tables = (read_table(ingested / file) for file in files)
        tallies = (pc.value_counts(table[role]) for table in tables if role in table.column_names)
        counts[role] = _named(
            pair
            for tally in tallies
            for pair in zip(
                tally.field(0).cast(pa.string()).to_pylist(), tally.field(1).to_pylist(), strict=True
            )
        )
    return counts


def _named(pairs: Iterable[tuple[str, int]]) -> Counter[str]:
    counts = Counter[str]()
    for name, rows in pairs:
        if name and rows:
            counts[name] += rows
    return counts


def near_misses(counts: Counts, spellings: Spellings) -> dict[str, dict[str, str]]:
    """By role, each rare name that is one slip away from a common one, with that one."""
    found = {}
    for role, own in counts.items():
        usual = spellings.usual.get(role, {})
        found[role] = _near_misses(_named((usual.get(name, name), rows) for name, rows in own.items()), role)
    return found


def _near_misses(counts: Counter[str], role: str) -> dict[str, str]:
    most = min(_RARE_ROWS, median(counts.values()) / _TIMES_AS_COMMON) if counts else 0
    # With few names, the slip itself would pull the median down.
    most = _RARE_ROWS if len(counts) <= 2 * _RARE_ROWS else most
    if not (rare := [name for name, rows in counts.items() if rows <= most]):
        return {}
    by_remnant = defaultdict(list)
    for name, rows in counts.most_common():
        for remnant in _remnants(name) if rows >= _TIMES_AS_COMMON else ():
            by_remnant[remnant].append(name)
    found = {}
    for name in sorted(rare):
        near = {other for remnant in _remnants(name) for other in by_remnant.get(remnant, ())}
        # Hosts and positions are numbered, so a newcomer is always a figure away from some other.
        near = {one for one in near if role == "part" or _letters(one) != _letters(name)}
        if common := [one for one in near if counts[one] >= _TIMES_AS_COMMON * counts[name]]:
            found[name] = max(sorted(common), key=counts.__getitem__)
    return found


def _remnants(name: str) -> set[str]:
    """Two names share one of these if a character was added, dropped, changed or moved."""
    key = name_key(name)
    return {key, *(key[:at] + key[at + 1 :] for at in range(len(key)) if len(key) > 2)}


def _letters(name: str) -> str:
    return re.sub(r"\d", "", name_key(name))


def doubts_of_names(
    misses: Mapping[str, Mapping[str, str]], sources: Sequence[Source], ingested: Path
) -> Iterator[Finding]:
    """Each concerns the part of its row, and a mistyped part also the one that has lost the row."""
    for role, names in misses.items():
        unseen = dict(names)
        for source in (one for one in sources if one.table != "limits" and role in one.columns):
            shares = [share for part, share in source.parts.items() if role != "part" or part in unseen]
            if not (unseen and shares):
                continue
            rows = read_shares(ingested, shares, ["row", "part", role])
            for row in (
                rows[rows[role].isin(unseen)].sort_values("row").drop_duplicates(role).to_dict("records")
            ):
                common = unseen.pop(row[role])
                doubt = on_slips.rare_name(
                    role=role, name=row[role], common=common, place=f"{source.label}, row {row['row']}"
                )
                yield doubt.of_part(common if role == "part" else row["part"])
