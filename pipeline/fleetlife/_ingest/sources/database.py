"""Opens a database for reading only, and streams a query's rows from it."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_databases
from fleetlife._base.passwords import without_password, without_password_of
from fleetlife._settings.queries import Query

BATCH_ROWS = 50_000  # a limit on memory
_CONNECT_SECONDS = 20
# SQLite's read-only mode still lets a statement attach or write another file.
_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)


class Batch(NamedTuple):
    headers: list[str]
    rows: Sequence[Sequence[Any]]


def batches(query: Query, root: Path, setting: str) -> Iterator[Batch]:
    """Yield at least one. A relative path is within `root`, and `setting` names the query in a refusal."""
    address = query.url or os.environ.get(query.url_env or "")
    if not address:
        raise on_databases.variable_unset(setting=setting, name=without_password(query.url_env or ""))
    engine, read = _engine(address, root, setting), 0

    def refusal(kind: Any, error: Exception) -> FleetlifeError:
        cause = " ".join(str(getattr(error, "orig", None) or error).split())
        figures = {"address": without_password(address), "cause": without_password_of(address, cause)}
        return kind(setting=setting, rows=read, **figures)

    # Each refusal is raised `from None`, since the driver's own error may hold the password.
    try:
        connection = engine.connect()
    except Exception as error:
        raise refusal(on_databases.not_reached, error) from None
    # Closing rolls back, which is all the protection that some databases allow.
    with closing(connection), ExitStack() as cursors:
        # SQLAlchemy leaves the cursor of a lost connection open.
        sa.event.listen(
            connection, "before_cursor_execute", lambda _, cursor, *__: cursors.callback(_close, cursor)
        )
        try:
            result = _read_only(connection).exec_driver_sql(query.query)
            headers = list(result.keys())
            yield Batch(headers, [])
            while rows := result.fetchmany(BATCH_ROWS):
                read += len(rows)
                yield Batch(headers, rows)
        except sa.exc.SQLAlchemyError as error:
            is_lost = getattr(error, "connection_invalidated", False)
            raise refusal(
                on_databases.connection_lost if is_lost else on_databases.bad_query, error
            ) from None


def _close(cursor: Any) -> None:
    with suppress(Exception):
        cursor.close()


def _engine(address: str, root: Path, setting: str) -> sa.Engine:
    try:
        url = sa.make_url(address)
        backend, options = url.get_backend_name(), dict[str, Any]()
        if backend == "sqlite":
            path = root / Path(url.database or "").expanduser()
            if not path.is_file():
                raise on_databases.no_such_database(setting=setting, file=url.database or "")
            uri = f"{path.resolve().as_uri()}?mode=ro"
            url, options = sa.make_url("sqlite://"), {"creator": lambda: sqlite3.connect(uri, uri=True)}
        elif url.drivername in ("postgresql", "postgres"):
            waiting = {"connect_timeout": str(_CONNECT_SECONDS)} | dict(url.query)
            url = url.set(drivername="postgresql+psycopg", query=waiting)
        return sa.create_engine(url, poolclass=sa.NullPool, **options)
    except ImportError as error:
        raise on_databases.no_driver(
            setting=setting, is_postgresql="psycopg" in str(error), cause=error
        ) from None
    except (sa.exc.ArgumentError, ValueError):
        raise on_databases.bad_address(setting=setting) from None


def _read_only(connection: sa.Connection) -> sa.Connection:
    options = {"stream_results": True, "max_row_buffer": BATCH_ROWS, "no_parameters": True}
    if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        driver.set_authorizer(
            lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY
        )
    elif connection.dialect.name == "postgresql":
        options["postgresql_readonly"] = True
    return connection.execution_options(**options)
