"""Works out which file is which, and drafts the params.yaml that reads them."""

import re
import textwrap
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Message, on_sheets
from fleetlife._base.wording import flow
from fleetlife._ingest.cells.dates import month_number
from fleetlife._ingest.findings import file_findings, together
from fleetlife._ingest.layout.roles import holds_numbers
from fleetlife._ingest.proposal.join import propose_join
from fleetlife._ingest.proposal.pattern import Log, logs_in
from fleetlife._ingest.proposal.preview import Preview, previews
from fleetlife._ingest.sources.files import open_sheets, refusing_unreadable
from fleetlife._ingest.sources.paths import shown_name
from fleetlife._ingest.sources.sections import TABLES, Input, section_inputs, with_fields
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.store import Source
from fleetlife._ingest.tables.kinds import kind_of
from fleetlife._settings.inputs import InputsSettings, OperatingInput
from fleetlife._settings.load import parse

_OPENING = """\
# Every key is optional. Check the comments under `inputs`, then: fleetlife run

# as_of: "2026-06-30"      # default: the newest date in the data, else today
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


# Takes the sheets that were read and why others were refused. Gives settings that settle a doubt, or none.
Review = Callable[[Sequence[Preview], Sequence[str]], dict[str, Any]]


class Group(NamedTuple):
    """Files that the same settings read."""

    table: str
    settings: dict[str, Any]
    paths: dict[str, Path]  # by the name that the user is shown
    remarks: list[Message]
    logs: dict[str, Log]  # by those of the files that each stand for many

    def settle(self, settings: dict[str, Any]) -> None:
        for key, value in settings.items():
            self.settings[key] = self.settings.get(key, {}) | value if isinstance(value, dict) else value

    def read(self) -> tuple[list[Preview], list[FleetlifeError]]:
        (settings,) = parse(InputsSettings, {self.table: self.settings}, "Settings").of(self.table)
        inputs = []
        for file, path in self.paths.items():
            if log := self.logs.get(file):
                inputs += section_inputs(log.root, [log.pattern], self.table, 0, settings)
            else:
                inputs.append(Input(self.table, 0, settings, file, path, fields={}))
        return previews(inputs)


def draft_params(files: Sequence[Path], root: Path, review: Review = lambda *_: {}) -> str:
    """Return a params.yaml for these files and folders, with each open question as a comment in its place."""
    paths, logs = dict[str, Path](), dict[str, Log]()
    for given in files:
        alone, found = logs_in(given, root) if given.is_dir() else ({shown_name(given, root): given}, {})
        paths, logs = paths | alone, logs | found
    groups = recognise(paths, logs)
    lines = []
    sources = []
    for table in TABLES:
        own = [group for group in groups if group.table == table]
        if own:
            lines.append(f"  {table}:")
        for group in own:
            sheets, refusals = group.read()
            while answer := review(sheets, [str(one) for one in together(refusals)]):
                group.settle(answer)
                sheets, refusals = group.read()
            read = [sheet.source for sheet in sheets]
            section = _section(group, _patterns(group, groups), read, refusals)
            if len(own) > 1:
                section = [f"    - {section[0].lstrip()}", *(f"  {line}" for line in section[1:])]
            lines += section
            sources += read
    tables = {group.table for group in groups}
    if "measurements" in tables and "limits" not in tables:
        lines.append(_NO_LIMITS)
    return "\n".join([_OPENING.format(age_unit=_age_unit_lines(sources, tables)), *lines, _CLOSING])


def recognise(paths: dict[str, Path], logs: dict[str, Log] | None = None) -> list[Group]:
    groups: list[Group] = []
    logs = logs or {}

    def add(table: str, file: str, settings: dict[str, Any], remarks: Sequence[Message] = ()) -> None:
        if not (alike := [group for group in groups if (group.table, group.settings) == (table, settings)]):
            groups.append(Group(table, settings, paths={}, remarks=[], logs=logs))
        group = (alike or groups)[-1]
        group.paths[file] = paths[file]
        group.remarks.extend(remarks)

    with ExitStack() as stack:
        sheets = {file: sheets_of(path, file, stack) for file, path in paths.items()}
        sheets |= {file: [with_fields(one, log.fields) for one in sheets[file]] for file, log in logs.items()}
        records = propose_join([sheet for own in sheets.values() for sheet in own])
        if all(one.table == "work_orders" and _is_log(one.sheet.file, paths) for one in records):
            records = []
        for one in records:
            add(one.table, one.sheet.file, one.settings, one.remarks)
        for file, own in sheets.items():
            others = [sheet for sheet in own if not any(sheet is one.sheet for one in records)]
            with refusing_unreadable(file):
                known = {kind for kind in map(kind_of, others) if kind}
                for table in known or ([_unknown_kind(own)] if len(others) == len(own) else []):
                    add(table, file, {})
    return groups


def sheets_of(path: Path, file: str, stack: ExitStack) -> list[Sheet]:
    try:
        with refusing_unreadable(file):
            opened = stack.enter_context(open_sheets(path, file, OperatingInput()))
    except FleetlifeError as refusal:
        if refusal.setting != "header":
            raise
        return []
    return [sheet for sheet in opened.values() if isinstance(sheet, Sheet)]


def _unknown_kind(sheets: list[Sheet]) -> str:
    """A file with no header recognised is listed anyway, beside the question that reading it raises."""
    is_wide = any(sum(holds_numbers(sheet, name) for name in sheet.headers) > 3 for sheet in sheets)
    return "measurements" if is_wide or not sheets else "operating"


def _is_log(file: str, paths: dict[str, Path]) -> bool:
    return not previews([Input("operating", 0, OperatingInput(), file, paths[file], fields={})])[1]


def _patterns(group: Group, groups: list[Group]) -> list[str]:
    """hours_2025-05.csv and hours_may.csv become hours_*.csv, so that next month's export is read too."""
    others = [file for other in groups for file in other.paths if file not in group.paths]
    patterns = []
    for file in group.paths:
        if file in group.logs:
            patterns.append(group.logs[file].pattern)
            continue
        general = without_date(file)
        is_safe = not re.search(r"[*?\[]", file) and not any(fnmatch(other, general) for other in others)
        patterns.append(general if is_safe else file)
    if sum(other.table == group.table for other in groups) == 1:
        patterns.append(f"data/{group.table}/*")
    return list(dict.fromkeys(patterns))


def without_date(file: str) -> str:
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
    group: Group, patterns: list[str], sources: list[Source], refusals: list[FleetlifeError]
) -> list[str]:
    lines = ["    files:", *(f"      - {flow(pattern)}" for pattern in patterns)]
    lines += [f"    {key}: {flow(value)}" for key, value in group.settings.items()]
    remarks = list(dict.fromkeys(group.remarks))
    remarks += [on_sheets.to_settle(question=refusal.message) for refusal in together(refusals)]
    for finding in file_findings(sources):
        remarks.append(on_sheets.to_settle(question=finding.text) if finding.is_doubt else finding)
    lines += [line for remark in remarks for line in _comment(str(remark))]
    if sources and "columns" not in group.settings:
        # Further counters and limits have roles of several words, which are not for `columns`.
        roles = {role: header for role, header in sources[0].columns.items() if " " not in role}
        in_file = {role: header for role, header in roles.items() if header != f"{{{role}}}"}
        lines.append(f"    # columns: {flow(in_file)}")
    if any("quality" in source.columns for source in sources):
        lines.append("    # good_quality: [0, PASS]   # also missing_values: [-999] and warm_up_minutes: 15")
    if group.table == "work_orders":
        lines.append(
            '    # records_from: "2000-01-01"   # if units are older than the records of their failures'
        )
    return lines


def _comment(text: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, 110, initial_indent="    # ", subsequent_indent="    #   ")


def _age_unit_lines(sources: list[Source], tables: set[str]) -> str:
    if "work_orders" in tables:
        if "meters" in tables or any("meter" in source.columns for source in sources):
            return "# age_unit: hours          # default: read from the meter's header"
        return "# age_unit: years          # ages come from dates; default: days"
    logs = [source for source in sources if source.table not in ("limits", "life_limits", "costs")]
    if logs and not any({"age", "meter"} & log.columns.keys() for log in logs):
        return "clock: calendar            # ages come from dates\nage_unit: days"
    units = {log.age_unit for log in logs if log.age_unit}
    if len(units) == 1:
        return f"age_unit: {units.pop():<16} # from the age column's header"
    return "# age_unit: hours          # the headers do not say"
