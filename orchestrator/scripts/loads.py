"""A script's load patterns, as its commands have left them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ground_motions.units import Array
from models.commands import Command

LOADS = ("load", "eleLoad", "sp", "groundMotion", "imposedMotion", "imposedSupportMotion")
# Values with the shape of each kind of series that does not list its own.
SHAPES = {"Constant": [1], "Linear": [1], "Ramp": [1], "Rectangular": [0, 1, 0], "Pulse": [0, 1, 0]}
NOTIONAL = 1 / 9  # the most sideways load, over the downward one, that still counts as gravity


class Series(NamedTuple):
    """A time series, and its shape."""

    command: Command
    returns: bool  # it goes up and comes down again
    alternates: bool  # it changes sign

    @classmethod
    def of(cls, command: Command) -> "Series":
        """A series that does not list its values is taken to alternate, unless its kind says otherwise."""
        values = np.array(option(command, "-values") or SHAPES.get(command[1], [1, -1, 1]))
        return cls(command, returns=_changes_sign(np.diff(values)), alternates=_changes_sign(values))


@dataclass(eq=False)
class LoadPattern:
    """The command that defines a pattern, its time series, and the commands of its loads."""

    definition: Command
    series: list[Series]
    ndm: int
    loads: list[Command] = field(default_factory=list)
    held: bool = False  # by loadConst
    applied: bool = False  # by an analysis or a reset

    @property
    def tag(self) -> int:
        return self.definition[2]

    @property
    def kind(self) -> str:
        """The kind of its time series, such as "Linear"."""
        return self.series[0].command[1] if self.series else ""

    @property
    def shakes(self) -> bool:
        """Whether it goes to and fro in time, as a record does. Gravity may be ramped by such a series too."""
        weighs = (self.definition[1] == "Plain" or not self.alternates) and self.down(None)
        return any(series.returns or series.alternates for series in self.series) and not weighs

    @property
    def alternates(self) -> bool:
        return any(series.alternates for series in self.series)

    @property
    def is_empty(self) -> bool:
        """Whether every load is zero. An element load's values follow its type."""
        values = (load[load.index("-type") + 2 if "-type" in load else 2 :] for load in self.loads)
        if self.definition[1] != "Plain":
            return False
        acts = any(map(any, values)) and (self.alternates or self.factor)
        return not acts

    @cached_property
    def factor(self) -> float:
        """Its load factor in full: at a time of 1, or at the top of its ramp."""
        series = self.series[0].command if self.series else ()
        given = [option(series, "-factor"), option(self.definition, "-fact"), option(self.definition, "-factor")]
        top = max(option(series, "-values"), key=abs, default=1.0)
        return float(top * np.prod([values[0] for values in given if values]))

    @property
    def imposed(self) -> list[tuple[int, int]]:
        """The nodes and degrees of freedom, from 1, that it moves by prescription."""
        return [load[1:3] for load in self.loads if load[0].startswith("imposed") or (load[0] == "sp" and load[3])]

    @property
    def shaken_dofs(self) -> set[int]:
        """The degrees of freedom, from 1, along which it moves the ground."""
        if self.definition[1] == "UniformExcitation":
            return {self.definition[3]}
        return {dof for _, dof in self.imposed}

    def forces(self, count: int) -> Array:
        """The first `count` components of each nodal load, of shape (loads, count)."""
        nodal = [(*option(load, "load")[1:], *[0] * count)[:count] for load in self.loads if load[0] == "load"]
        return np.reshape(nodal, (-1, count))

    def down(self, up: int | None) -> int | None:
        """The axis down which its commands say that it acts, if they do. Element loads alone are taken to."""
        ndm = self.ndm
        if self.definition[1] == "UniformExcitation":
            return downward(-self.factor * (np.arange(ndm) == self.definition[3] - 1), up)
        if self.forces(ndm).any() or not any(load[0] == "eleLoad" for load in self.loads):
            return downward(self.factor * self.forces(ndm).sum(axis=0), up)
        return up or ndm - 1 or None


class Loads:
    """Follows a model's commands. `patterns` are those that exist, by tag.

    `owners` has the pattern that each of the given `commands` belongs to, or None.
    """

    def __init__(self, commands: Iterable[Command] = ()) -> None:
        self.patterns: dict[int, LoadPattern] = {}
        self.series: dict[int, Series] = {}
        self.latest: LoadPattern | None = None
        self.ndm = 0
        self.owners = [self.follow(command) for command in commands]

    @property
    def live(self) -> list[LoadPattern]:
        """The patterns that the next analysis may change."""
        return [pattern for pattern in self.patterns.values() if not pattern.held and not pattern.is_empty]

    def follow(self, command: Command) -> LoadPattern | None:
        """Take note of a command, and return the pattern that it belongs to, if any."""
        name, *arguments = command
        if name == "model":
            self.ndm = (option(command, "-ndm") or arguments[1:])[0]
        elif name == "timeSeries":
            self.series[arguments[1]] = Series.of(command)
        elif name == "pattern":
            tags = arguments[2:3] if arguments[0] == "Plain" else []
            self.latest = self.patterns[arguments[1]] = LoadPattern(command, self._series(command, tags), self.ndm)
            return self.latest
        elif name in LOADS:
            named = option(command, "-pattern")
            pattern = self.patterns.get(named[0]) if named else self.latest
            if pattern:
                pattern.loads.append(command)
                pattern.series += self._series(command, [])
            return pattern
        elif name == "remove" and arguments[0] in ("loadPattern", "pattern"):
            return self.patterns.pop(arguments[1], None)
        elif name in ("loadConst", "analyze", "reset"):
            for pattern in self.patterns.values():
                pattern.held |= name == "loadConst"
                pattern.applied |= name != "loadConst"
        return None

    def _series(self, command: Command, tags: list[int]) -> list[Series]:
        tags += [tag for flag in ("-accel", "-vel", "-disp") for tag in option(command, flag)[:1]]
        return [self.series[tag] for tag in tags if tag in self.series]


def option(command: Command, flag: str) -> list[Any]:
    """The numbers that follow `flag`."""
    rest = command[command.index(flag) + 1 :] if flag in command else ()
    return list(takewhile(lambda word: not isinstance(word, str), rest))


def _changes_sign(values: Array) -> bool:
    return bool(values.max(initial=0) > 0 > values.min(initial=0))


def downward(force: Array, up: int | None) -> int | None:
    """The axis down which `force` points, but for small notional loads: `up` if that is known, or else y or z."""
    axis = int(np.abs(force).argmax())
    aside = np.abs(force).sum() - abs(force[axis])
    return axis if axis in ((up,) if up else (1, 2)) and aside < -NOTIONAL * force[axis] else None
