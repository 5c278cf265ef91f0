"""The settings that every analysis shares."""

import os
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass, fields
from typing import Any, Self

from ground_motions.errors import InputError, positive, unknown, whole
from models import Damping
from models.damping import as_damping
from models.responses import AXES

from ..post.combination import RULES

MOST_MODES = 1000


@dataclass(frozen=True)
class Settings:
    """Keyword arguments of `modes`, `pushover`, `history`, `estimate` and `compare`. Each is also a flag."""

    modes: Sequence[int] | str = "mass"  # their numbers; or the dominant ones by "mass" or strain "energy"
    direction: str = "x"  # of the shaking
    damping: Damping | float | str | None = None  # 0.05 is Rayleigh's; or "modal:0.05". Else the model's, or 5%
    combination: str = "cqc"  # or "srss", "abs"
    time_step: float | None = None  # THA's longest, s; by default from the chosen modes' periods
    push_step: float = 0.02  # the share by which a pushover's displacement grows in a step, once nonlinear
    histories: bool = False  # keep the tables that have a row a time step
    workers: int | None = None  # processes; by default one a core
    cluster: Any = None  # "local", a Dask scheduler's address, or a Client
    store: str | os.PathLike[str] | None = None  # a folder that keeps each finished run
    timeout: float = 3600.0  # s, for any one run

    @classmethod
    def of(cls, settings: dict[str, Any]) -> Self:
        names = [item.name for item in fields(cls)]
        for name in settings.keys() - set(names):
            plural = [f"{name}s"] * (name in ("scale", "method", "pattern"))  # the flag's name, for the argument's
            raise unknown("setting", name, names + plural)
        return cls(**{name: value for name, value in settings.items() if value is not None})

    def __post_init__(self) -> None:
        if self.direction not in AXES:
            raise unknown("direction", self.direction, AXES)
        if self.combination not in RULES:
            raise unknown("combination", self.combination, RULES)
        if isinstance(self.modes, Iterator):
            object.__setattr__(self, "modes", list(self.modes))
        if not isinstance(self.modes, Sized) or not len(self.modes):
            raise InputError(f"Give modes as a list of their numbers, such as [1, 2, 3], not {self.modes!r}.")
        if isinstance(self.modes, str) and self.modes not in ("mass", "energy"):
            raise InputError(
                f"Cannot read the modes {self.modes!r}. Give numbers, such as 1,3,5, or mass or energy."
            )
        if not isinstance(self.modes, str):
            object.__setattr__(
                self, "modes", sorted({whole("A mode", mode, most=MOST_MODES) for mode in self.modes})
            )
        if self.damping is not None:
            object.__setattr__(self, "damping", as_damping(self.damping))
        if self.time_step is not None:
            positive("The time step", self.time_step)
        if not 0.002 <= positive("The pushover step", self.push_step) <= 0.5:
            raise InputError(f"The pushover step is a share from 0.002 to 0.5, not {self.push_step}.")
        positive("The timeout", self.timeout)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        object.__setattr__(
            self, "workers", whole("Workers", cores if self.workers is None else self.workers, most=512)
        )

    @property
    def axis(self) -> int:
        return AXES[self.direction]
