"""Findings of the checks across rows, files and exports."""

from fleetlife._base.messages.declare import _, assumption, by, error, reason, warning, when

# Names

similar_serials = warning(
    _(
        "Serial numbers that differ only in case, spaces or leading zeros are read as different units: "
        "{serials:quoted 4}. If they are the same, write them alike."
    ),
    advice=_("Write them alike if they are one unit."),
)
serials_joined = assumption(
    _(
        "Serial numbers {serials:quoted 3} are matched to earlier exports without case, spaces or leading "
        "zeros."
    ),
    advice=_("Give them distinct serial numbers if they are different units."),
)
readings_matched = assumption(
    _("Readings of {serials:quoted 3} are matched to the log without case, spaces or leading zeros."),
    advice=_("Give them distinct serial numbers if they are different units."),
)
parameters_joined = assumption(
    _("Parameters that differ only in case or punctuation are one: {pairs:all}."),
    advice=_("Rename one under `parameters` if they are different."),
)
parameter_renamed = warning(
    _("'{new}' is new and has no limit, and the readings of '{old}' end before it."),
    _("If they are one, set `inputs.measurements.parameters: {{'{new}': '{old}'}}`."),
    advice=_("Join the two under `parameters`, or give the new one a limit."),
)
limit_unmatched = warning(
    _("{place}: the limit matches no readings."),
    when(
        "known",
        by(
            "kind",
            part=_("Unknown part with readings '{name}'. {suggestion}"),
            parameter=_("Unknown parameter '{name}'. {suggestion}"),
        ),
        _("There are none."),
    ),
    advice=_("Correct the limit's part or parameter. Until then it is not applied."),
)
parts_not_logged = warning(
    _("Parts with readings but no rows in the operating log: {parts:quoted}. Check their names."),
    advice=_("Write each part's name alike in the log and the readings."),
)
similar_parts = warning(
    _("Parts with similar names are kept apart: {parts:quoted}. If they are one, write them alike."),
    advice=_("Write them alike if they are one part."),
)

# Several exports

_WITHOUT_ROLE = by(
    "table",
    operating=by(
        "role",
        unit=_("So its rows count as further units."),
        part=_("So its rows count as a part of their own."),
        event=_("So all its rows count as failures."),
        date=_("So its rows cannot be placed in time."),
    ),
    measurements=_("So its readings count as those of one unit."),
)
role_missing_in_export = warning(
    _("{files:some 1}: no column is recognised as the {role}, unlike in {other_file}."),
    _WITHOUT_ROLE,
    _(
        "Under `inputs.{table}` set `columns: {{{role}: ['{header}', HEADER]}}`, with null for HEADER if "
        "there is none."
    ),
    advice=_("List each export's header for that role under `columns`."),
)
header_not_recognised = error(
    _("{file}: no column is recognised as the {role}, unlike in {other_file}."),
    _WITHOUT_ROLE,
    _(
        "Under `inputs.{table}` set `columns: {{{role}: ['{header}', HEADER]}}`, where HEADER is the right "
        "one of {new_headers:quoted}, or null if this file has none."
    ),
    setting="columns",
)
export_after_as_of = assumption(
    _(
        "{files:some 1}: made after `as_of`, so its later rows, and any that restate earlier exports, are "
        "left out."
    ),
    advice=_("Move `as_of` on to use the whole export."),
)
rows_corrected = assumption(
    _("Later exports correct {rows:# row|# rows}, listed in corrected.csv."),
    advice=_("Check them in `corrected.csv`."),
)
failures_withdrawn = warning(
    _("Later exports withdraw {failures:# failure|# failures}; see corrected.csv."),
    advice=_("Check in `corrected.csv` that the failures were logged in error."),
)
export_overruled = warning(
    _("its rows are all overruled by later exports."),
    _("If they are corrections, put the day on which they were made in the file's name."),
    advice=_("Put the day of the export in the file's name if it is the newer one."),
)
copies_counted_once = assumption(
    _("Files that hold exactly the same rows without serial numbers are counted once."),
    advice=_("Add serial numbers if the files are of different units."),
)
unnamed_exports_added = warning(
    _("Files without serial numbers are added up as different units."),
    _("If each lists the whole fleet, set `inputs.operating.exports: cumulative`; if not, `separate`."),
    advice=_("Set `exports` to `cumulative` or `separate`."),
)
units_vanished = warning(
    _("Later exports no longer list {serials:# unit|# units} in service ({serials:quoted 3})."),
    _("Such units are not aged further; confirm their status."),
    advice=_("Log each unit as running, removed or failed. An unlogged failure flatters the fit."),
)

# Rows

rows_rejected = warning(
    when(
        lambda figures: figures.rows > 1,
        _("Its figures leave out {rows:# rejected row|# rejected rows} (such as {first})."),
        _("Its figures leave out 1 rejected row ({first})."),
    ),
    when("failures", _("That drops {failures:# failure|# failures}, which flatters the fit.")),
    advice=_("Correct the rows that `rejected.csv` lists."),
)
rows_merged = assumption(
    _("Merged with others, or counting no units: {rows:# row|# rows}."),
    advice=_("Nothing, unless rows that look alike are different units."),
)
values_missing = warning(
    _("Left out: {rows:# row|# rows} without a value."), advice=_("Fill the values in, or drop the rows.")
)
parts_pooled = warning(
    _("The {parts:# part|# parts} in the table are fitted as one ({parts:some})."),
    _("Group by part to fit each alone."),
    advice=_("Fit each part alone: `--by part`, or `fl.fit_life_groups`."),
)
serials_repeat_across_groups = assumption(
    _("Serial numbers repeat from group to group, and are taken for different units."),
    advice=_("Nothing, unless one unit has lives in several groups."),
)
parameter_guessed = assumption(
    _("The limit is taken to be for {parameter}, the only parameter that changes."),
    advice=_("Choose another with `--parameter`."),
)
not_utf8 = reason(_("it is not saved as UTF-8"))
date_unquoted = reason(_("the date {date} is not in quotes"))
params_beyond_dvc = warning(
    _("`dvc repro` cannot read params.yaml, as {cause}."),
    advice=_("Put dates in quotes and save the file as UTF-8. Nothing, if you use only `fleetlife run`."),
)
