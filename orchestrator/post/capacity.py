"""Load patterns, pushovers, and the capacity curves that are read from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from ground_motions.units import Array

from .outcomes import End, Status
from .strength import is_exhausted

PatternName = Literal["first-mode", "uniform", "triangular", "srss"]  # those that codes prescribe


class NoEstimate(Exception):
    """A method raises this when it has no answer for one case. The study notes why, and goes on to the next.

    `found` are the targets of the patterns that did have one.
    """

    status = Status.FAILED
    retries = 0  # the steps of its analysis that had to be tried again

    def __init__(self, why: str = "", found: Sequence[Any] = ()) -> None:
        super().__init__(why)
        self.found = found


class Collapse(NoEstimate):
    """A method raises this when its answer for one case is that the structure collapses."""

    status = Status.COLLAPSED


class Refusal(NoEstimate):
    """A method cannot be used on this model or this demand. The rest of the study goes on."""

    status = Status.REFUSED


class BeyondCurve(NoEstimate):
    """A target lies past the end of a curve. The pushover is extended if it can be; it is never extrapolated."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """A load pattern: `forces` = M·`shape`, each with an entry for every degree of freedom.

    They are scaled so that the load factor is an acceleration. A mode's are Γₙφₙ and sₙ = ΓₙMφₙ. `period` (s) and
    `damping` are those of the oscillator that the pattern stands for.
    """

    name: int | str
    shape: Array = field(repr=False)
    forces: Array = field(repr=False)
    period: float
    damping: float
    reverse_of: "Pattern | None" = field(default=None, repr=False)

    @property
    def mass(self) -> float:
        """fᵀM⁻¹f, which for a mode is its effective mass."""
        return float(self.shape @ self.forces)

    def reversed(self) -> "Pattern":
        """The same forces, acting the other way."""
        if self.reverse_of:
            return self.reverse_of
        return Pattern(f"{self.name} reversed", -self.shape, -self.forces, self.period, self.damping, self)


@dataclass(frozen=True, eq=False)
class PushoverResult:
    """A pushover, measured from the gravity state in the model's units. Each array has a row a step.

    Attributes:
        factor: the load factor, which is an acceleration.
        displacements: of shape (steps, degrees of freedom).
        responses: of shape (steps, responses).
        control: the control node's displacement, if the model has one.
        end: why it can go no further, which `message` puts in words.
        cycle: in a cyclic pushover, each step's loop, from 1; or 0 on the way to a loop.
        along: the axis that it serves, in a study of several.
    """

    pattern: Pattern
    factor: Array
    displacements: Array
    responses: Array
    base_shear: Array
    control: Array | None
    end: End = End.OPEN
    message: str = ""
    cycle: Array | None = None
    along: str = ""

    @property
    def label(self) -> int | str:
        """What tables call it."""
        return labelled(self.pattern.name, self.along)

    @property
    def ended(self) -> bool:
        """Whether it can go no further."""
        return self.end is not End.OPEN

    @property
    def collapsed(self) -> bool:
        """Whether it has no strength left at its last step."""
        return bool(is_exhausted(self.factor[-1], self.factor.max()))

    @property
    def work(self) -> Array:
        """fᵀu at each step: the displacement that is work-conjugate to the load factor."""
        return self.displacements @ self.pattern.forces


def labelled(name: int | str, along: str) -> int | str:
    """A pattern's `name` in tables, with the axis that it is pushed `along` if the study has several."""
    return f"{name} along {along}" if along else name


class Diagram(NamedTuple):
    """How a pushover becomes a capacity curve.

    Attributes:
        name: what the `diagram` column of tables calls it.
        convert: from a pushover to D and A at each of its steps.
        fallback: the diagram that takes over if D turns back before the target.
        dips: whether D may fall for a while as the shape changes, without ending the curve.
    """

    name: str
    convert: Callable[[PushoverResult], tuple[Array, Array]]
    fallback: "Diagram | None" = None
    dips: bool = False


@dataclass(frozen=True, eq=False)
class Curve:
    """A capacity curve: `displacement` D and `acceleration` A at each step of `push`, in the model's units.

    A point on it is a `position`: a step's number, with a fraction for the way to the next.
    """

    push: PushoverResult = field(repr=False)
    diagram: Diagram = field(repr=False)
    displacement: Array
    acceleration: Array

    @classmethod
    def of(cls, push: PushoverResult, diagram: Diagram) -> "Curve":
        """The curve for as long as D keeps growing."""
        displacement, acceleration = diagram.convert(push)
        growing = displacement[1:] > 0 if diagram.dips else np.diff(displacement) > 0
        steps = 1 + leading_count(growing)
        return cls(push, diagram, displacement[:steps], acceleration[:steps])

    @property
    def pattern(self) -> Pattern:
        return self.push.pattern

    @property
    def last(self) -> int:
        """The number of its last step, which is 0 if the pushover took none."""
        return len(self.displacement) - 1

    @property
    def turns_back(self) -> bool:
        """Whether D stopped growing before the pushover ended."""
        return self.last < len(self.push.factor) - 1

    @property
    def final(self) -> bool:
        """Whether pushing further would add nothing."""
        return self.turns_back or self.push.ended

    @property
    def stiffness(self) -> float:
        """The initial slope, in s⁻²."""
        return float(self.acceleration[1] / self.displacement[1])

    def position(self, displacement: float) -> float:
        """The position at which D is `displacement`. It raises `BeyondCurve` past the end."""
        if not displacement <= self.displacement[-1]:
            raise BeyondCurve
        return float(np.interp(displacement, self.displacement, np.arange(self.last + 1)))

    def read(self, values: Array, position: float) -> Array:
        """`values`, which have a row a step, interpolated at `position`."""
        step = min(int(position), self.last - 1)
        return values[step] + (position - step) * (values[step + 1] - values[step])

    def point(self, position: float) -> tuple[float, float]:
        """D and A at `position`."""
        return float(self.read(self.displacement, position)), float(self.read(self.acceleration, position))

    def area(self, position: float) -> float:
        """∫A dD, from the origin to `position`."""
        step = int(position)
        d, a = self.point(position)
        return float(self._areas[step] + (d - self.displacement[step]) * (a + self.acceleration[step]) / 2)

    @cached_property
    def _areas(self) -> Array:
        means = (self.acceleration[1:] + self.acceleration[:-1]) / 2
        return np.append(0, np.cumsum(means * np.diff(self.displacement)))


def leading_count(flags: Array) -> int:
    """How many of `flags` are true before the first that is false."""
    return int(np.append(flags, False).argmin())
