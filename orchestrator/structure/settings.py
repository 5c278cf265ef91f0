"""The settings that every analysis shares."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ground_motions.errors import InputError, require_int, require_positive, unknown
from ground_motions.files import FilePath
from ground_motions.spelling import option
from models import Damping
from models.damping import as_damping
from models.responses import AXES

from ..post.combination import RULES, Combination

MOST_MODES = 1000
MOST_WORKERS = 512
Modes = Sequence[int] | Literal["mass", "energy"]
Direction = Literal["x", "y", "z", "xy", "xz", "yz", "yx", "zx", "zy", "xyz", "xzy", "yxz", "yzx", "zxy", "zyx"]
AnyDamping = Damping | float | str | None


@dataclass(frozen=True)
class Settings:
    """The keywords that say how a model is analysed. `study.keywords` explains them, and each is also a flag."""

    modes: Modes = "mass"
    direction: Direction = "x"
    damping: AnyDamping = None
    combination: Combination = "cqc"
    time_step: float | None = None
    push_step: float = 0.02
    histories: bool = False
    workers: int | None = None
    cluster: Any = None
    store: FilePath | None = None
    timeout: float = 3600.0

    def __post_init__(self) -> None:
        axes = list(self.direction) if isinstance(self.direction, str) else []
        if not axes or len(set(axes) & set(AXES)) < len(axes):
            raise unknown("direction", self.direction, [*AXES, "xy", "xz", "yz", "xyz"])
        if self.combination not in RULES:
            raise unknown("combination", self.combination, RULES)
        object.__setattr__(self, "modes", _checked_modes(self.modes))
        if self.damping is not None:
            object.__setattr__(self, "damping", as_damping(self.damping))
        if self.time_step is not None:
            require_positive(f"The time step ({option('time_step')})", self.time_step)
        if not 0.002 <= require_positive(f"The pushover step ({option('push_step')})", self.push_step) <= 0.5:
            raise InputError(
                f"The pushover step ({option('push_step')}) is a share from 0.002 to 0.5, not {self.push_step}."
            )
        require_positive(f"The timeout ({option('timeout')})", self.timeout)
        workers = _cores() if self.workers is None else self.workers
        object.__setattr__(
            self, "workers", require_int(f"Workers ({option('workers')})", workers, most=MOST_WORKERS)
        )

    @property
    def axes(self) -> list[int]:
        """The shaken axes, counted from 0."""
        return [AXES[name] for name in self.direction]


def _checked_modes(modes: Any) -> Modes:
    """The rule that chooses the modes, or their numbers in order."""
    if isinstance(modes, Iterator):
        modes = list(modes)
    if not hasattr(modes, "__len__") or not len(modes):
        raise InputError(f"Give modes as a list of their numbers, such as [1, 2, 3], not {modes!r}.")
    if not isinstance(modes, str):
        return sorted({require_int(f"A mode ({option('modes')})", mode, most=MOST_MODES) for mode in modes})
    if modes not in ("mass", "energy"):
        raise InputError(f"Cannot read the modes {modes!r}. Give numbers, such as 1,3,5, or mass or energy.")
    return "mass" if modes == "mass" else "energy"


def _cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
