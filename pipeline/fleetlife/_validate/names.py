"""Parts, hosts and positions are keys: spellings of one are joined, and near misses are asked about."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

import pandas as pd
import pyarrow.compute as pc

from fleetlife._base.frames import read_table
from fleetlife._base.messages import Finding, Message, on_fates, on_slips
from fleetlife._ingest.cells.columns import renamed
from fleetlife._ingest.store import Share, Source, read_shares
from fleetlife._validate.context import Context

ROLES = ("part", "host", "position")
Counts = dict[str, Counter[str]]  # by role, the rows that have each name
# A judgement: a slip is made once or twice, and the name that was meant is several times as common.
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
        return cls({role: dict(sorted(names.items())) for role, names in found.items() if names})

    @property
    def findings(self) -> list[Finding]:
        return [
            on_slips.names_joined(role=role, spellings=names, pairs=as_pairs(names))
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


def with_names_joined(
    sources: Sequence[Source], context: Context
) -> tuple[list[Source], Spellings, list[Finding]]:
    """Return the sources with each part in its usual spelling, all spellings, and the findings on names."""
    counts = _names_in_sources(sources, context.ingested)
    spellings = Spellings.of(counts, settled_parts=context.part_clocks)
    findings = spellings.findings
    for role, own in counts.items():
        usual = spellings.usual.get(role, {})
        misses = _near_misses(_named((usual.get(name, name), rows) for name, rows in own.items()), role)
        if role == "part":
            misses = {rare: common for rare, common in misses.items() if rare not in context.part_clocks}
        doubts = _doubts(role, misses, sources, context.ingested)
        findings += [doubt.of_part(spellings.part(doubt.part)) for doubt in doubts]
    return list(map(spellings.in_source, sources)), spellings, findings


def as_pairs(spellings: Mapping[str, str]) -> list[Message]:
    return [on_slips.read_as(name=name, usual=usual) for name, usual in spellings.items()]


def _most_common_spellings(counts: Counter[str], settled: Collection[str]) -> dict[str, str]:
    by_key: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (name not in settled, -counts[name], len(name), name)):
        by_key.setdefault(name_key(name), name)
    usual = {name: by_key[name_key(name)] for name in counts if name not in settled}
    return {name: other for name, other in usual.items() if name != other}


def names_in_rows(rows: pd.DataFrame) -> Counts:
    return {role: _named(rows[role].value_counts().items()) for role in ROLES if role in rows}


def _names_in_sources(sources: Sequence[Source], ingested: Path) -> Counts:
    """Limits and costs are left out: they follow the others' names, by rules of their own."""
    sources = [source for source in sources if source.table not in ("limits", "costs")]
    counts = {"part": _named((part, share.rows) for one in sources for part, share in one.parts.items())}
    for role in ROLES[1:]:
        having = (one for one in sources if role in one.columns or (role, one.table) == ("host", "meters"))
        files = {file for one in having for share in one.parts.values() for file, _, _ in share.spans}
        tables = (read_table(ingested / file) for file in files)
        counts[role] = _named(
            (tally["values"], tally["counts"])
            for table in tables
            if role in table.column_names
            for tally in pc.value_counts(table[role]).to_pylist()
        )
    return counts


def _named(pairs: Iterable[tuple[str, int]]) -> Counter[str]:
    counts = Counter[str]()
    for name, rows in pairs:
        if name and rows:
            counts[name] += rows
    return counts


def _near_misses(counts: Counter[str], role: str) -> dict[str, str]:
    """Return each rare name that is one slip away from a common one, with that one."""
    most = min(_RARE_ROWS, median(counts.values()) / _TIMES_AS_COMMON) if counts else 0
    # With few names, the slip itself would pull the median down.
    most = _RARE_ROWS if len(counts) <= 2 * _RARE_ROWS else most
    if not (rare := [name for name, rows in counts.items() if rows <= most]):
        return {}
    by_shortening = defaultdict(list)
    for name, rows in counts.most_common():
        for short in _shortenings(name) if rows >= _TIMES_AS_COMMON else ():
            by_shortening[short].append(name)
    found = {}
    for name in sorted(rare):
        near = {other for short in _shortenings(name) for other in by_shortening.get(short, ())}
        # Hosts and positions are numbered, so a newcomer is always a figure away from some other.
        near = {one for one in near if role == "part" or _letters(one) != _letters(name)}
        if common := [one for one in near if counts[one] >= _TIMES_AS_COMMON * counts[name]]:
            found[name] = max(sorted(common), key=counts.__getitem__)
    return found


def _shortenings(name: str) -> set[str]:
    """Two names share one of these if a character was added, dropped, changed or moved."""
    key = name_key(name)
    return {key, *(key[:at] + key[at + 1 :] for at in range(len(key)) if len(key) > 2)}


def _letters(name: str) -> str:
    return re.sub(r"\d", "", name_key(name))


def _doubts(
    role: str, misses: Mapping[str, str], sources: Sequence[Source], ingested: Path
) -> Iterator[Finding]:
    """Cite each rare name's first row. A doubt of a part's name concerns the part that has lost the row."""
    unseen = dict(misses)
    for source in (one for one in sources if one.table != "limits" and role in one.columns):
        shares = [share for part, share in source.parts.items() if role != "part" or part in unseen]
        if not (unseen and shares):
            continue
        rows = read_shares(ingested, shares, ["row", "part", role])
        for row in rows[rows[role].isin(unseen)].sort_values("row").drop_duplicates(role).to_dict("records"):
            common = unseen.pop(row[role])
            place = on_fates.place(file=source.label, row=row["row"])
            doubt = on_slips.rare_name(role=role, name=row[role], common=common, place=place)
            yield doubt.of_part(common if role == "part" else row["part"])
