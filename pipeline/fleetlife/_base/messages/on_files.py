"""Errors in finding an input file, in opening it, and in finding its table."""

from fleetlife._base.messages.declare import _, error, reason, when

# Finding the files

no_such_file = error(
    _("{file}: no such file. Correct its name, or `files` under `inputs` in params.yaml."), setting="files"
)
empty_folder = error(_("{folder} has no files in it."))
no_inputs = error(
    _(
        "No operating log or measurements were found, and no work orders. Put them in data/operating, "
        "data/measurements or data/work_orders, or name their `files` under `inputs` in params.yaml."
    ),
    setting="inputs",
)
no_plan = error(
    _("No file matches `inputs.plan`. Name it with `files`, or take the section out."), setting="inputs.plan"
)
unknown_role = error(_("{pattern}: Unknown role '{name}'. {suggestion}"), setting="files")
misfit = error(
    _("{file}: its path does not fit the pattern {pattern}."),
    _("Rename or move it, or add a pattern for it to `files`."),
    when("others", _("So it is with {others:count} more.")),
    setting="files",
)
not_ingested = error(
    _("The ingested files are missing or out of date. Run `fleetlife ingest`, or `fleetlife run`.")
)
same_for_others = reason(_("The same holds for {files:# other file|# other files}."))


# Opening a file

unreadable = error(_("{file}: cannot be read ({cause}). Check its name and permissions, or export it again."))
not_a_file = error(_("{file}: is not a file. Name a CSV, Excel or Parquet file."))
empty = error(_("{file}: is empty. Export it again, or take it away."))
no_columns = error(_("{file}: has no columns."))
not_a_frame = error(_("The table must be a pandas DataFrame, not a {kind}."))
not_text = error(_("{file}: is not text, a workbook or Parquet, or is damaged. Save it as CSV."))
web_page = error(_("{file}: is a web page or XML, not a table. Save it as .xlsx or CSV."))
json = error(_("{file}: is JSON, which is not supported. Save it as CSV, .xlsx or Parquet."))
mixed_encodings = error(_("{file}: mixes UTF-8 with another encoding. Save it again as UTF-8."))
wrong_encoding = error(
    _("{file}: is not text in the {encoding} encoding. Set `encoding`, or save it as UTF-8 CSV."),
    setting="encoding",
)
open_quote = error(_("{file}: a quotation mark is never closed. Close or delete it."))
open_quote_in_row = error(
    _("{file}, row {row}: a quotation mark is never closed, or a cell is far too long. Correct the cell.")
)
damaged_workbook = error(
    when(
        "cause",
        _("{file}: cannot be read as a workbook ({cause})."),
        _("{file}: cannot be read as a workbook (its structure is not understood)."),
    ),
    _(
        "If it is damaged, protected by a password or an archive of other files, save the table again as "
        ".xlsx or CSV."
    ),
)

# Limits on size

too_large = error(
    _("{file}: holds more than {megabytes:count} MB, the limit for this kind of file."),
    _("Split it into several CSV files."),
)
unpacks_too_far = error(
    _("{file}: unpacks to more than {limit} times its size, which is past the limit."),
    _("If it is a real export, save it as plain CSV."),
)
too_many_columns = error(
    _("{file}: has {columns:count} columns, and the limit is {limit:count}."),
    _("Delete those not needed, or give readings as rows of unit, age, parameter and value."),
)
too_many_cells = error(
    _(
        "{file}: a sheet spans more than {limit:count} cells, which is the limit: it reaches row "
        "{rows:count} and column {columns:count}. Delete stray cells far from the table, or save it as CSV."
    ),
)
line_too_long = error(
    _("{file}: has a line of over {limit:count} characters, which is the limit."),
    _("Save it as CSV with one row a line."),
)
too_many_parts = error(
    _("The input names more than {limit:count} parts, which is the limit."),
    _("If serial numbers were read as parts, name the right column with `columns: {{part: HEADER}}`."),
    _("Else split the fleet."),
    setting="columns.part",
)

# Finding the table

unknown_sheet = error(_("{file}: Unknown sheet '{name}'. {suggestion}"), setting="sheets")
several_sheets = error(
    _("{file}: has the sheets {sheets:quoted}. Name the right one with `sheets`."), setting="sheets"
)
no_sheet_fits = error(
    _("{file}: none of the sheets {sheets:quoted} looks like {table}. Name it with `sheets`."),
    setting="sheets",
)
no_header = error(
    _("{file}: has no header row. Add one, or name the columns in order with `header: [unit, age]`."),
    setting="header",
)
figures_in_header = error(
    _("{file}: the headers {headers:quoted 4} are partly figures."),
    _("If they are ages or dates, give each reading a row of unit, age and value."),
    _("If this row is data, set `header: [unit, age]`."),
    setting="header",
)
second_table = error(
    _("{file}, row {row}: a second table begins here, with its columns in another order."),
    _("Give it a file of its own."),
)
