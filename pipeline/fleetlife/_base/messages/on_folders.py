"""Errors in making a project's folder, running it on one machine or several, and publishing its report."""

from fleetlife._base.messages.declare import _, by, error, when

# Making a project

project_exists = error(_("{folder} is a project already. Name a new folder, or edit its params.yaml."))
data_not_empty = error(_("{folder} is not empty. Name a new folder for the example."))
project_not_made = error(_("{file}: {cause}. The project was not made."))
no_such_source = error(_("{file} is not a file or a folder. Give --from the exports themselves."))
project_inside_source = error(
    _("The project would lie inside {folder}. Name a folder outside it, or the files.")
)
copy_differs = error(_("{copy} exists and differs from {file}. Rename one of them."))

# Running it

not_a_project = error(
    _("{folder} is not a project: it has no params.yaml and no data folder."),
    _("Make one with `fleetlife init DIR --from FILE...`, or try `fleetlife init DIR --example`."),
)
locked = error(_("Another run is using {folder}. Wait for it to finish, then run again."))
system_refused = error(
    _("{file}: {cause}. The previous report is unchanged."),
    _(
        "Free some disk space, close any program that has the file open or correct its permissions, "
        "then run again."
    ),
)
damaged_cache = error(_("{file} is missing or damaged. `fleetlife run` makes it again."))
helper_killed = error(
    _("A worker process was killed, perhaps for want of memory. Run again, with `--workers 1`.")
)

# On a cluster

dask_missing = error(_('--scheduler needs Dask. Install the extra: pip install ".[dask]"'))
no_scheduler = error(
    _("No Dask scheduler answers at {address} ({cause})."),
    _("Check the address, such as tcp://HOST:8786, or leave --scheduler out to run on this machine."),
)
scheduler_lost = error(
    _("The Dask scheduler went away, or stopped answering. Run again to carry on from the parts done.")
)
no_workers = error(_("The Dask scheduler has no workers. Start one with `dask worker ADDRESS`."))
workers_killed = error(_("One part's task killed several workers. Give them more memory."))
worker_unfit = error(
    by(
        "lacks",
        code=_(
            "The worker at {address} runs other versions of fleetlife, Python or their libraries. "
            "Install the same ones there."
        ),
        storage=_("The worker at {address} cannot see {folder}. Put the project on shared storage."),
    )
)

# Publishing

draft_left = error(_("An earlier run left {folder}, and it cannot be cleared. Delete it."))
latest_not_replaced = error(
    _("The new report is whole, in {issued}. But {latest} could not be replaced ({cause})."),
    when(
        "holds_previous",
        _("It still holds the previous report."),
        when("moved_to", _("It is missing, and what it held is in {moved_to}."), _("It is missing.")),
    ),
    when(
        "disk_full",
        _("Free some disk space, then run again."),
        _(
            "Close any of its files that are open, such as report.xlsx in Excel, or correct its permissions, "
            "then run again."
        ),
    ),
)
