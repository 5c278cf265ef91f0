"""What goes to a worker, and what comes back."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ground_motions.units import Array
from models import Model

from .engine import engine

REVISION = 3  # raise it when a change to the driver changes results, so that stored ones are not reused


class AnalysisError(RuntimeError):
    """An analysis that everything else depends on has failed. The message carries OpenSees's own."""


@dataclass(frozen=True)
class Run:
    """`status` is ok, stopped (a pushover that ended early), failed, collapsed, crashed, timeout or refused."""

    status: str = "ok"
    arrays: dict[str, Array] = field(default_factory=dict)
    retries: int = 0
    message: str = ""

    @property
    def ending(self) -> tuple[str, int, str]:
        return self.status, self.retries, self.message

    @property
    def repeatable(self) -> bool:
        """Whether the outcome follows from the analysis alone, and not from the machine."""
        return self.status not in ("crashed", "timeout")


class Analysis(ABC):
    """A frozen dataclass whose fields are all that decides its result."""

    apart = (
        False  # whether it must leave no trace in its worker: ARPACK's first guess depends on its earlier calls
    )
    stands = False  # whether it starts from its `model` under gravity, which a worker then keeps for the next

    @property
    def cost(self) -> float:
        """Its likely length beside others of its kind, so that the longest can start first."""
        return 0.0

    @abstractmethod
    def run(self, folder: Path) -> Run:
        """Runs in a worker, which may write to `folder`."""

    def key(self) -> str:
        digest = hashlib.sha256(f"{REVISION} {engine().key}".encode())
        _feed(digest, self)
        return digest.hexdigest()


def _feed(digest: Any, value: object) -> None:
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
