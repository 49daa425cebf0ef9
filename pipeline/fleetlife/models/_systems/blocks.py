"""One block of identical channels: how its failures build up while nothing is repaired."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, gammaln, logsumexp, xlogy

from fleetlife.models._arrays import Floats

# exp(-700) is about the least that a float holds, so a larger exposure changes nothing.
MOST_EXPOSURE = 700.0


@dataclass(frozen=True)
class Block:
    channels: int
    needed: int
    exposure: float  # a channel's failure rate times the length of a flight

    @property
    def spares(self) -> int:
        return self.channels - self.needed


@dataclass(frozen=True)
class BlockHistory:
    """A block with spares, seen at a flight when it has too few failures to call for a repair."""

    log_quiet: Floats  # by flight: the log of the chance that it has so few
    failures: Floats  # (flight, count): the chance of each count of failures, given that it has so few
    lost: Floats  # (lag, count): the chance that it has run out of channels `lag` flights later
    kept: Floats  # 1 - lost, computed apart so that either may be tiny

    @classmethod
    def of(cls, block: Block, trigger: int, flights: int, lags: int) -> "BlockHistory":
        """`trigger` is the count of failures that calls for a repair."""
        channels, count = block.channels, np.arange(trigger)
        exposure = min(block.exposure, MOST_EXPOSURE) * np.arange(flights + 1)[:, None]
        gone = -np.expm1(-exposure)
        ways = gammaln(channels + 1) - gammaln(count + 1) - gammaln(channels - count + 1)
        log_chance = ways + xlogy(count, gone) - (channels - count) * exposure
        log_quiet = logsumexp(log_chance, axis=1)
        triggered = betainc(trigger, channels - trigger + 1, gone[:, 0])
        fatal = block.spares + 1 - count
        return cls(
            log_quiet=log_complement(triggered, log_quiet),
            failures=np.exp(log_chance - log_quiet[:, None]),
            lost=betainc(fatal, block.needed, gone[: lags + 1]),
            kept=betainc(block.needed, fatal, np.exp(-exposure[: lags + 1])),
        )

    def later(self, lags: slice, flights: int) -> tuple[Floats, Floats]:
        """The chances of being lost and kept, by lag and by the flight at which the block was seen."""
        failures = self.failures[:flights].T
        return np.dot(self.lost[lags], failures), np.dot(self.kept[lags], failures)


def log_complement(chance: Floats, direct: Floats) -> Floats:
    """log(1 - chance), from `chance` where that is small and from a direct value elsewhere."""
    return np.where(chance < 0.5, np.log1p(-np.minimum(chance, 0.5)), direct)
