"""Findings of the checks across rows, files and exports."""

from collections.abc import Mapping, Sequence

from fleetlife._base.errors import unknown_name
from fleetlife._base.messages.finding import assumption, warning
from fleetlife._base.wording import counted, quoted, some

_WITHOUT_ROLE = {
    ("operating", "unit"): "its rows count as further units",
    ("operating", "part"): "its rows count as a part of their own",
    ("operating", "event"): "all its rows count as failures",
    ("operating", "date"): "its rows cannot be placed in time",
    ("measurements", "unit"): "its readings count as those of one unit",
}

# Names


@warning
def similar_serials(serials: Sequence[str]) -> str:
    """Write them alike if they are one unit."""
    return (
        "Serial numbers that differ only in case, spaces or leading zeros are read as different units: "
        f"{quoted(serials, 4)}. If they are the same, write them alike."
    )


@assumption
def serials_joined(serials: Sequence[str]) -> str:
    """Give them distinct serial numbers if they are different units."""
    return (
        f"Serial numbers {quoted(serials, 3)} are matched to earlier exports "
        "without case, spaces or leading zeros."
    )


@assumption
def readings_matched(serials: Sequence[str]) -> str:
    """Give them distinct serial numbers if they are different units."""
    return f"Readings of {quoted(serials, 3)} are matched to the log without case, spaces or leading zeros."


@assumption
def parameters_joined(names: Mapping[str, str]) -> str:
    """Rename one under `parameters` if they are different."""
    listed = ", ".join(f"'{name}' as '{usual}'" for name, usual in names.items())
    return f"Parameters that differ only in case or punctuation are one: {listed}."


@warning
def parameter_renamed(new: str, old: str) -> str:
    """Join the two under `parameters`, or give the new one a limit."""
    return (
        f"'{new}' is new and has no limit, and the readings of '{old}' end before it. "
        f"If they are one, set `inputs.measurements.parameters: {{'{new}': '{old}'}}`."
    )


@warning
def limit_unmatched(kind: str, name: str, known: Sequence[str]) -> str:
    """Correct the limit's part or parameter. Until then it is not applied."""
    return f"the limit matches no readings. {unknown_name(kind, name, known) if known else 'There are none.'}"


@warning
def parts_not_logged(parts: Sequence[str]) -> str:
    """Write each part's name alike in the log and the readings."""
    return f"Parts with readings but no rows in the operating log: {quoted(parts)}. Check their names."


@warning
def similar_parts(parts: Sequence[str]) -> str:
    """Write them alike if they are one part."""
    return f"Parts with similar names are kept apart: {quoted(parts)}. If they are one, write them alike."


# Several exports


def lacking_role(table: str, role: str, other_file: str, header: str) -> str:
    """The start of a warning, or of a refusal."""
    return (
        f"no column is recognised as the {role}, unlike in {other_file}, so {_WITHOUT_ROLE[table, role]}. "
        f"Under `inputs.{table}` set `columns: {{{role}: ['{header}', HEADER]}}`"
    )


@warning
def role_missing_in_export(table: str, role: str, other_file: str, header: str) -> str:
    """List each export's header for that role under `columns`."""
    return f"{lacking_role(table, role, other_file, header)}, with null for HEADER if there is none."


@assumption
def export_after_as_of() -> str:
    """Move `as_of` on to use the whole export."""
    return "made after `as_of`, so its later rows, and any that restate earlier exports, are left out."


@assumption
def rows_corrected(rows: int) -> str:
    """Check them in `corrected.csv`."""
    return f"Later exports correct {counted(rows, 'row')}, listed in corrected.csv."


@warning
def failures_withdrawn(failures: int) -> str:
    """Check in `corrected.csv` that the failures were logged in error."""
    return f"Later exports withdraw {counted(failures, 'failure')}; see corrected.csv."


@warning
def export_overruled() -> str:
    """Put the day of the export in the file's name if it is the newer one."""
    return (
        "its rows are all overruled by later exports. If they are corrections, put the day on which they "
        "were made in the file's name."
    )


@assumption
def copies_counted_once() -> str:
    """Add serial numbers if the files are of different units."""
    return "Files that hold exactly the same rows without serial numbers are counted once."


@warning
def unnamed_exports_added() -> str:
    """Set `exports` to `cumulative` or `separate`."""
    return (
        "Files without serial numbers are added up as different units. If each lists the whole fleet, "
        "set `inputs.operating.exports: cumulative`; if not, `separate`."
    )


@warning
def units_vanished(serials: Sequence[str]) -> str:
    """Log each unit as running, removed or failed. An unlogged failure flatters the fit."""
    return (
        f"Later exports no longer list {counted(len(serials), 'unit')} in service ({quoted(serials, 3)}). "
        "Such units are not aged further; confirm their status."
    )


# Rows


@warning
def rows_rejected(rows: int, failures: int, first: str = "") -> str:
    """Correct the rows that `rejected.csv` lists."""
    dropped = f" That drops {counted(failures, 'failure')}, which flatters the fit." if failures else ""
    cited = f" ({'such as ' * (rows > 1)}{first})" if first else ""
    return f"Its figures leave out {counted(rows, 'rejected row')}{cited}.{dropped}"


@assumption
def rows_merged(rows: int) -> str:
    """Nothing, unless rows that look alike are different units."""
    return f"Merged with others, or counting no units: {counted(rows, 'row')}."


@warning
def values_missing(rows: int) -> str:
    """Fill the values in, or drop the rows."""
    return f"Left out: {counted(rows, 'row')} without a value."


@warning
def parts_pooled(parts: Sequence[str]) -> str:
    """Fit each part alone: `--by part`, or `fl.fit_life_groups`."""
    return (
        f"The {len(parts):,} parts in the table are fitted as one ({some(parts)}). "
        "Group by part to fit each alone."
    )


@assumption
def serials_repeat_across_groups() -> str:
    """Nothing, unless one unit has lives in several groups."""
    return "Serial numbers repeat from group to group, and are taken for different units."


@assumption
def parameter_guessed(parameter: str) -> str:
    """Choose another with `--parameter`."""
    return f"The limit is taken to be for {parameter}, the only parameter that changes."


@warning
def params_beyond_dvc(cause: str) -> str:
    """Put dates in quotes and save the file as UTF-8. Nothing, if you use only `fleetlife run`."""
    return f"`dvc repro` cannot read params.yaml, as {cause}."
