"""Inputs that are queries."""

from fleetlife._base.messages.declare import _, error, info, when

one_address = error(_("Give either `url` or `url_env`."))
variable_unset = error(
    _("`{setting}.url_env` names the environment variable {name}, which is not set."), setting="{setting}"
)
bad_address = error(
    _("`{setting}`: that is no address of a database."),
    _("Write it as sqlite:///cmms.db or postgresql://user@server/name. In a password, write @ as %40."),
    setting="{setting}",
)
no_driver = error(
    when(
        "is_postgresql",
        _('`{setting}`: PostgreSQL needs an extra. In the source folder, run: pip install ".[postgresql]"'),
        _("`{setting}`: the driver for this database is not installed ({cause})."),
    ),
    setting="{setting}",
)
no_such_database = error(_("`{setting}`: there is no file {file}."), setting="{setting}")
not_reached = error(
    _("`{setting}`: the database at {address} could not be reached."),
    _("The driver says: {cause}"),
    setting="{setting}",
)
connection_lost = error(
    _("`{setting}`: the connection to {address} was lost after {rows:# row|# rows}. Run again."),
    _("The driver says: {cause}"),
    setting="{setting}",
)
bad_query = error(
    _("`{setting}`: the database refused the query, which must be one SELECT that changes nothing."),
    when("cause", _("It says: {cause}")),
    setting="{setting}",
)
password_in_settings = info(
    _("params.yaml holds a database's password, which version control and dvc.lock would copy."),
    _("Put the address in an environment variable, and name that under `url_env`."),
    advice=_("Use `url_env` in place of `url`."),
)
