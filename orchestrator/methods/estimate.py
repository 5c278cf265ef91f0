"""What a method returns: an estimate of the peaks, and the targets that it was read at."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ground_motions import InputError
from ground_motions.units import Array

from ..post.bilinear import Bilinear
from ..post.capacity import Curve, NoEstimate
from ..post.outcomes import History


@dataclass(frozen=True, eq=False)
class Target:
    """The point of a capacity `curve` at which D is `displacement`, in the model's length unit.

    Attributes:
        period: that of the oscillator that led there, in s.
        damping: that oscillator's damping ratio.
        fit: the bilinear fit that led there.
        demand: the reduced spectrum's pseudo-acceleration at given periods, for plots.
        note: what was unusual about finding it.
        position: its place on the curve. It need be given only where D dips, and so does not fix it.
    """

    curve: Curve
    displacement: float
    period: float = np.nan
    damping: float = np.nan
    fit: Bilinear | None = None
    demand: Callable[[Array], Array] | None = None
    note: str = ""
    position: float = np.nan

    def __post_init__(self) -> None:
        if np.isnan(self.position):
            object.__setattr__(self, "position", self.curve.position(self.displacement))  # refused beyond the end

    def read(self, values: Array) -> Array:
        """`values`, which have a row for each step of the pushover, at this point."""
        return self.curve.read(values, self.position)

    @property
    def responses(self) -> Array:
        """Every response at this point, signed, measured from the gravity state."""
        return self.read(self.curve.push.responses)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's answer for one case.

    Attributes:
        peaks: a value for each response, in the model's units; NaN where the method has none.
        targets: the points of capacity curves that it was read at.
        tables: further rows for the study's tables, by their names.
        history: the responses in time, if the method has them and the case asks for `histories`.
        retries: how many steps of its analysis had to be tried again.
        message: what the table `runs` is to say of it.
        extremes: each response's least and greatest value, of shape (2, responses), if the method can tell them apart.
    """

    peaks: Array
    targets: Sequence[Target] = ()
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    history: History | None = None
    retries: int = 0
    message: str = ""
    extremes: Array | None = None


Answer = Estimate | NoEstimate  # a method's answer for one case, or why it has none


def checked_estimate(answer: object, label: str, count: int) -> Estimate:
    """The `answer` of the method `label`, once it is known to be an estimate of `count` responses."""
    if not isinstance(answer, Estimate) or np.shape(answer.peaks) != (count,):
        raise InputError(
            f"The method {label} must return an Estimate with a peak for each of the {count} responses."
        )
    peaks = np.asarray(answer.peaks, float)
    if (peaks < -1e-9 * np.nanmax(np.abs(peaks), initial=0)).any():
        raise InputError(
            f"The method {label} gave a negative peak. A peak is a size, so take np.abs of signed responses."
        )
    return replace(answer, peaks=peaks, targets=answer.targets or ())
