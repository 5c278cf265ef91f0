"""How a run ended, and the history that it may leave."""

from enum import StrEnum, auto
from typing import Any, NamedTuple

import numpy as np

from ground_motions.errors import Doubt
from ground_motions.units import Array

THA = "tha"  # what tables call time-history analysis, against which every method is measured
SUITE = "suite"  # what tables call all the records, taken together as one motion
CHECKED = "+tha"  # what follows a method's name where spot checks have corrected it


class Status(StrEnum):
    """The `status` column of the table `runs`."""

    OK = auto()
    STOPPED = auto()  # a pushover that ended early, and is good as far as it went
    FAILED = auto()
    COLLAPSED = auto()
    CRASHED = auto()  # its process ended
    TIMEOUT = auto()
    REFUSED = auto()  # its input was bad, or is beyond its method


class End(StrEnum):
    """Why a pushover can go no further."""

    OPEN = auto()  # it can
    STRENGTH_LOST = auto()
    NOT_CONVERGED = auto()
    CRAWLED = auto()  # it spent too many iterations for the way that it made
    WRECKED = auto()  # its next step ruins a member, however it is taken
    CONTROL_STILL = auto()  # its control node hardly moves under its pattern
    FURTHEST = auto()  # it has gone as far as any pushover goes
    INTERRUPTED = auto()  # its run crashed, ran out of time or was rejected


class Outcome(NamedTuple):
    """How one run ended. `analysis` is a method's name, or else eigen, static, pushover or strength.

    `implausible` is the doubt about a run that finished at a drift that no structure survives. The other fields are
    the columns of the table `runs`.
    """

    analysis: str
    motion: str | float = np.nan
    scale: float = np.nan
    pattern: int | str | float = np.nan
    status: Status = Status.OK
    retries: int = 0
    message: str = ""
    implausible: Doubt | None = None

    @property
    def run(self) -> tuple[Any, ...]:
        """What tells its run from any other."""
        return self.analysis, self.motion, self.scale, self.pattern

    @property
    def row(self) -> dict[str, Any]:
        """Its row of the table `runs`."""
        row = self._asdict() | {"status": str(self.status)}
        del row["implausible"]
        return row


class History(NamedTuple):
    """A method's answer in time, in the model's units.

    Attributes:
        time: in s, of shape (times,).
        responses: of shape (times, responses).
        displacement: each mode's Dₙ, of shape (times, modes).
        acceleration: each mode's restoring Aₙ, of the same shape.
        relative: each mode's D̈ₙ, of the same shape.
    """

    time: Array
    responses: Array
    displacement: Array
    acceleration: Array
    relative: Array
