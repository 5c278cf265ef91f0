"""The settings that every analysis shares."""

import os
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass, fields
from typing import Any, Self

from ground_motions.errors import InputError, require_int, require_positive, unknown
from ground_motions.files import FilePath
from models import Damping
from models.damping import as_damping
from models.responses import AXES

from ..post.combination import RULES

MOST_MODES = 1000
ALSO = "pair", "angle", "scale_to", "quantity", "limit"  # keywords that analyses share, and that are no settings
Modes = Sequence[int] | str
AnyDamping = Damping | float | str | None


@dataclass(frozen=True)
class Settings:
    """The keywords that every analysis takes, as `orchestrator.modes` explains them. Each is also a flag."""

    modes: Modes = "mass"
    direction: str = "x"
    damping: AnyDamping = None
    combination: str = "cqc"
    time_step: float | None = None
    push_step: float = 0.02
    histories: bool = False
    workers: int | None = None
    cluster: Any = None
    store: FilePath | None = None
    timeout: float = 3600.0

    @classmethod
    def of(cls, arguments: dict[str, Any]) -> Self:
        """Those among a call's `arguments`; None asks for the default. Its further `settings` are refused."""
        names = [item.name for item in fields(cls)]
        for name in arguments.get("settings", ()):
            plural = [f"{name}s"] * (name in ("scale", "method", "pattern"))  # the flag's name, for the argument's
            raise unknown("setting", name, [*names, *plural, *ALSO])
        return cls(**{name: arguments[name] for name in names if arguments.get(name) is not None})

    def __post_init__(self) -> None:
        axes = list(self.direction) if isinstance(self.direction, str) else []
        if not axes or len(set(axes) & set(AXES)) < len(axes):
            raise unknown("direction", self.direction, [*AXES, "xy", "xz", "yz", "xyz"])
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
                self, "modes", sorted({require_int("A mode", mode, most=MOST_MODES) for mode in self.modes})
            )
        if self.damping is not None:
            object.__setattr__(self, "damping", as_damping(self.damping))
        if self.time_step is not None:
            require_positive("The time step", self.time_step)
        if not 0.002 <= require_positive("The pushover step", self.push_step) <= 0.5:
            raise InputError(f"The pushover step is a share from 0.002 to 0.5, not {self.push_step}.")
        require_positive("The timeout", self.timeout)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        object.__setattr__(
            self, "workers", require_int("Workers", cores if self.workers is None else self.workers, most=512)
        )

    @property
    def axes(self) -> list[int]:
        return [AXES[name] for name in self.direction]
