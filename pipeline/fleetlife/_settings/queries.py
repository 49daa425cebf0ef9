"""A query that an input reads from a database."""

from typing import Self

from pydantic import Field, field_serializer, model_validator

from fleetlife._base.messages import on_databases
from fleetlife._base.passwords import without_password
from fleetlife._settings.base import Section


class Query(Section):
    url: str | None = Field(default=None, repr=False)
    """The database's address, such as `sqlite:///cmms.db` or `postgresql://planner@server/cmms`."""
    url_env: str | None = Field(default=None, repr=False)
    """An environment variable that holds the address. Use this where it has a password."""
    query: str
    """One SELECT. With an ORDER BY, the same rows are always known to be the same."""

    @field_serializer("url", "url_env")
    def _hidden(self, address: str | None) -> str | None:
        """Every copy of the settings that is stored or shown passes through here."""
        return address and without_password(address)

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        if bool(self.url) == bool(self.url_env):
            raise ValueError(on_databases.one_address())
        return self
