"""Editing a project from the workbench."""

from fleetlife._base.messages.declare import _, error, reason, when

changed_elsewhere = error(
    _("Meanwhile, `{place}` was changed in another tab or in params.yaml itself. Nothing was saved."),
    _("Save again to put your value in its place."),
)
cannot_edit = error(
    _("params.yaml is in a form that cannot be changed safely, such as with anchors. Edit it as text.")
)
needs_name = error(_("Give this row its name."))
name_twice = error(_("Another row has this name."))
bad_brackets = error(_("The brackets in '{text}' do not match."))
bad_file_name = error(_("The file '{name}' cannot be stored in the project under that name."))
too_large = error(
    _("One drop may hold up to {megabytes:count} MB. Copy larger files into the folder `data`.")
)
nothing_dropped = error(_("No file arrived. Choose some, or drop them on the page."))
drop_expired = error(_("Those files have been dealt with already, perhaps in another tab."))
role_twice = error(_("Two columns cannot both be the {role}: {headers:quoted}."))
port_taken = error(_("Port {port} cannot be used ({cause}). Leave out --port to have a free one chosen."))
run_ended = error(_("The run ended before it was done. The last report is as it was."))

day_first = reason(_("the day comes first"))
month_first = reason(_("the month comes first"))
decimal_point = reason(_("decimals follow a point"))
decimal_comma = reason(_("decimals follow a comma"))
total_ages = reason(_("they are total ages"))
ages_between = reason(_("they are times between failures"))
this_column = reason(_("it is '{header}'"))
not_let_in = reason(
    _("This workbench is open only to the browser that it started. Its address works once."),
    _("To open it in another, run fleetlife open again."),
)
no_such_page = error(_("There is no such page, or what it showed has gone."))
files_taken = reason(
    _("Added {new:# file|# files}."), when("same", _("The project had {same:# file|# files} already."))
)
saved = reason(_("Saved in params.yaml."))
needs_new_name = error(_("Give the scenario a name that no other has."), setting="name")
withdrawn = reason(_("Withdrawn: {numbers:decision|decisions} {numbers:all}."))
