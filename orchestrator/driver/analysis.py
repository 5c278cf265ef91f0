"""What goes to a worker, and what comes back."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ground_motions.units import Array
from models import Model

from ..post.outcomes import End, Status
from .engine import engine

# Raise one of these when a change to the driver changes results, so that stored ones are not reused.
REVISION = 3
STEPPING_REVISION = 4  # of THA and the pushovers, which change more often than eigen and linear analyses


class AnalysisError(RuntimeError):
    """An analysis that everything else depends on has failed. The message carries OpenSees's own."""


@dataclass(frozen=True)
class Run:
    """What an analysis gave.

    Attributes:
        arrays: its results, which the analysis's docstring lists.
        retries: how many of its steps had to be tried again.
        reason: why it ended early, in words.
        end: why a pushover can go no further.
        log: OpenSees's last words, if it ended badly.
    """

    status: Status = Status.OK
    arrays: dict[str, Array] = field(default_factory=dict)
    retries: int = 0
    reason: str = ""
    end: End = End.OPEN
    log: str = ""

    @property
    def message(self) -> str:
        """All that there is to tell the user of how it ended."""
        return f"{self.reason} OpenSees said: {self.log}" if self.log else self.reason

    @property
    def repeatable(self) -> bool:
        """Whether the outcome follows from the analysis alone, and not from the machine."""
        return self.status not in (Status.CRASHED, Status.TIMEOUT)


class Analysis(ABC):
    """A frozen dataclass whose fields are all that decides its result.

    Its key in a store is made from its class's name and its fields' values, in their order.
    """

    # Whether it must leave no trace in its worker. ARPACK's first guess depends on its earlier calls.
    needs_own_process: ClassVar[bool] = False
    # Whether it starts from its `model` under gravity, which a worker then keeps for the next analysis.
    starts_from_gravity: ClassVar[bool] = False
    # The revision of the code that decides its result.
    revision: ClassVar[int] = REVISION

    @property
    def cost(self) -> float:
        """Its likely length beside others of its kind, so that the longest can start first."""
        return 0.0

    @abstractmethod
    def run(self, folder: Path) -> Run:
        """Run it in this process, with `folder` for any files that it writes."""

    def key(self) -> str:
        """The hash under which a store keeps its run."""
        digest = hashlib.sha256(f"{self.revision} {engine().key}".encode())
        _feed(digest, self)
        return digest.hexdigest()


def _feed(digest: Any, value: object) -> None:
    """Add `value` to the hash, with every digit of its arrays."""
    if isinstance(value, Model):
        digest.update(f"{value.digest} {value.length_unit};".encode())
    elif isinstance(value, np.ndarray):
        digest.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
    elif isinstance(value, tuple) and any(isinstance(part, np.ndarray) for part in value):
        for part in value:
            _feed(digest, part)
    elif is_dataclass(value):
        digest.update(type(value).__name__.encode())
        for item in fields(value):
            _feed(digest, getattr(value, item.name))
    else:
        digest.update(f"{value!r};".encode())
