"""The entries of decisions.yaml: what was signed, and what was withdrawn."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from fleetlife._base.messages import on_decisions
from fleetlife._settings.base import Day, NonNegative, Positive, Section
from fleetlife._settings.life_limits import RETIRE, Counted, Counter
from fleetlife._settings.reading import ClockSettings

SIGNING = "signing"


class Signed(Section):
    number: int = Field(ge=1)
    """The entry's place in the file."""
    subject: str
    """The part or the system."""
    counter: str
    """What the limit counts."""
    since: str
    """From when. A system's extension counts from its `signing`."""
    task: Literal["retire", "overhaul", "inspect"] = RETIRE
    """What falls due at the limit."""
    old_limit: NonNegative
    """The limit before."""
    new_limit: Positive
    """The limit that was signed."""
    requested_limit: Positive
    """The limit that was asked for. It is above `new_limit` where only a stage was signed."""
    signed_on: Day
    """The day from which it counts."""
    signed_by: str = Field(min_length=1)
    """Who decided."""
    reference: str = ""
    """The number of the paper that records it."""
    conditions: str = ""
    """What it depends on."""
    reason: str = ""
    """Why more was signed than the report supported."""
    report: str
    """The archived report that it was signed on."""
    fingerprint: str
    """That report's fingerprint."""
    supported: NonNegative
    """The extension that the report supported."""
    failures: int = Field(ge=0)
    """The failures that it had on record."""
    entered_on: Day
    """The day on which the entry was written."""

    @model_validator(mode="after")
    def _extends(self) -> Self:
        if self.new_limit <= self.old_limit:
            raise ValueError(on_decisions.extends_nothing())
        if not self.is_of_system:
            self._counted()
        return self

    def _counted(self) -> Counted:
        return Counted.model_validate({"counter": self.counter, "since": self.since})

    def of(self, part: ClockSettings) -> Counter:
        return self._counted().of(part)

    @property
    def is_of_system(self) -> bool:
        return self.since == SIGNING

    @property
    def extension(self) -> float:
        return round(self.new_limit - self.old_limit, 9)

    @property
    def beyond_support(self) -> bool:
        return self.extension > self.supported * (1 + 1e-9)


class Withdrawal(Section):
    number: int = Field(ge=1)
    """The entry's place in the file."""
    withdraws: int
    """The number of the decision."""
    withdrawn_on: Day
    """The day from which that no longer counts."""
    withdrawn_by: str = Field(min_length=1)
    """Who withdrew it."""
    reason: str = ""
    """Why."""
    entered_on: Day
    """The day on which the entry was written."""


class Decisions(Section):
    signed: tuple[Signed, ...] = ()
    withdrawals: tuple[Withdrawal, ...] = ()

    def as_of(self, day: date) -> "Decisions":
        return Decisions(
            signed=tuple(one for one in self.signed if one.signed_on <= day),
            withdrawals=tuple(one for one in self.withdrawals if one.withdrawn_on <= day),
        )

    def withdrawal_of(self, decision: Signed) -> Withdrawal | None:
        return next((one for one in self.withdrawals if one.withdraws == decision.number), None)

    def in_force(self, subject: str) -> Sequence[Signed]:
        return [one for one in self.signed if one.subject == subject and not self.withdrawal_of(one)]

    @property
    def next_number(self) -> int:
        return len(self.signed) + len(self.withdrawals) + 1
