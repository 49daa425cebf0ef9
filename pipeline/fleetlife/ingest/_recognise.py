"""Works out which file is which, and drafts the params.yaml that reads them."""

import re
import textwrap
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path

import yaml

from fleetlife._errors import FleetlifeError
from fleetlife._settings.inputs import InputsSettings
from fleetlife.ingest._dates import month_number
from fleetlife.ingest._files import open_sheets, refusing_unreadable, shown_name
from fleetlife.ingest._grid import NoHeaderError
from fleetlife.ingest._layout import holds_numbers
from fleetlife.ingest._sheet import Sheet
from fleetlife.ingest._stage import file_findings, together
from fleetlife.ingest._store import Source, describe
from fleetlife.ingest._tables import TABLES, kind_of, read_file

_OPENING = """\
# Every key is optional. Check the comments under `inputs`, then: fleetlife run

# as_of: 2026-06-30        # default: the newest date in the data, else today
{age_unit}
gamma: 0.9                 # share of units that outlast the gamma residual life
confidence: 0.9            # one-sided, for lower bounds

inputs:"""
_NO_LIMITS = """\
  # Readings give a residual life once their parameter has a limit:
  # limits:
  #   rows: [{limit: 10}]  # also part, parameter, nominal, maintain_at; or files: [data/limits.csv]"""
_CLOSING = """
# parts:
#   NAME: {assigned_life: 6000, extension: 1000}
"""


def draft_params(files: Sequence[Path], root: Path) -> str:
    """What cannot be read without a setting stands as a comment where that setting belongs."""
    found: dict[str, dict[str, Path]] = {table: {} for table in TABLES}
    for path in files:
        file = shown_name(path, root)
        for table in _tables_in(path, file):
            found[table][file] = path
    lines, sources = [], []
    for table, paths in found.items():
        if paths:
            read, refusals = _try_reading(table, paths)
            lines += _section(table, _patterns(table, found), read, refusals)
            sources += read
    if found["measurements"] and not found["limits"]:
        lines.append(_NO_LIMITS)
    return "\n".join([_OPENING.format(age_unit=_age_unit_lines(sources)), *lines, _CLOSING])


def _tables_in(path: Path, file: str) -> set[str]:
    """A file with no header recognised is listed anyway, beside the question that reading it raises."""
    try:
        with refusing_unreadable(file), open_sheets(path, file, InputsSettings().operating) as opened:
            sheets = [sheet for sheet in opened.values() if isinstance(sheet, Sheet)]
            known = {kind for kind in map(kind_of, sheets) if kind}
            is_wide = any(sum(holds_numbers(sheet, name) for name in sheet.headers) > 3 for sheet in sheets)
    except NoHeaderError:
        return {"measurements"}
    return known or {"measurements" if is_wide else "operating"}


def _try_reading(table: str, paths: dict[str, Path]) -> tuple[list[Source], list[FleetlifeError]]:
    sources, refusals = [], []
    for file, path in paths.items():
        try:
            with refusing_unreadable(file):
                for parsed in read_file(path, file, table, getattr(InputsSettings(), table)):
                    sources.append(describe(parsed, table, len(next(parsed.frames, ())), {}))
        except FleetlifeError as refusal:
            refusals.append(refusal)
    return sources, refusals


def _patterns(table: str, found: dict[str, dict[str, Path]]) -> list[str]:
    """hours_2025-05.csv and hours_may.csv become hours_*.csv, so that next month's export is read too."""
    others = [file for files in found.values() for file in files if file not in found[table]]
    patterns = []
    for file in found[table]:
        general = _without_date(file)
        is_safe = not re.search(r"[*?\[]", file) and not any(fnmatch(other, general) for other in others)
        patterns.append(general if is_safe else file)
    return list(dict.fromkeys([*patterns, f"data/{table}/*"]))


def _without_date(file: str) -> str:
    folder, slash, name = file.rpartition("/")
    stem = re.sub(r"(\.[A-Za-z]+)+$", "", name)
    words = re.finditer(r"\d+|[^\W\d_]+", stem)
    if not (dated := [word for word in words if word[0].isdigit() or month_number(word[0])]):
        return file
    before, after = stem[: dated[0].start()], stem[dated[-1].end() :]
    # A bare *.csv would take in files of every kind.
    general = f"{before}*" if before else f"*{after}" if after else stem
    return folder + slash + general + name[len(stem) :]


def _section(
    table: str, patterns: list[str], sources: list[Source], refusals: list[FleetlifeError]
) -> list[str]:
    lines = [f"  {table}:", "    files:", *(f"      - {_flow(pattern)}" for pattern in patterns)]
    lines += [line for refusal in together(refusals) for line in _comment(f"TO SETTLE: {refusal}")]
    lines += [line for finding in file_findings(sources) for line in _comment(finding.text)]
    if sources:
        lines.append(f"    # columns: {_flow(sources[0].columns)}")
    return lines


def _flow(value: str | dict[str, str]) -> str:
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**6)[
        1:-2
    ]


def _comment(text: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, 110, initial_indent="    # ", subsequent_indent="    #   ")


def _age_unit_lines(sources: list[Source]) -> str:
    logs = [source for source in sources if source.table != "limits"]
    if logs and not any("age" in log.columns for log in logs):
        return "clock: calendar            # ages come from dates\nage_unit: days"
    units = {log.age_unit for log in logs if log.age_unit}
    if len(units) == 1:
        return f"age_unit: {units.pop():<16} # from the age column's header"
    return "# age_unit: hours          # the headers do not say"
