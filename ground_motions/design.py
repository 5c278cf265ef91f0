"""Design spectra: the type, and a user's own table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, require_positive, warn
from .files import FilePath, naming
from .formats import ordinates
from .formats.text import read_lines
from .spectrum import Demand, oscillator_arrays, periods_of
from .units import Array, acceleration_unit, give_units


def damping_factor(damping: Array) -> Array:
    """FEMA 440's 1/B = (5.6 − ln β)/4, made exactly 1 at 5% and held below 0.5%."""
    return (5.6 - np.log(100 * np.maximum(damping, 0.005))) / (5.6 - np.log(5))


@dataclass(frozen=True, eq=False)
class DesignSpectrum(Demand):
    """A smooth spectrum.

    `ordinate(period)` is the pseudo-acceleration at 5% damping in m/s², `corner` the period in s at which its
    plateau ends, and `factor(damping)` its correction for other damping.
    """

    name: str
    ordinate: Callable[[Array], Array] = field(repr=False)
    corner: float
    factor: Callable[[Array], Array] = field(default=damping_factor, repr=False)
    scale: float = 1.0
    span: tuple[float, float] = (0.0, np.inf)  # the periods that it covers, s
    site: Mapping[str, float] = field(default_factory=dict, repr=False)  # what a code's static procedure reads

    def psa(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
        period, damping = oscillator_arrays(period, damping)
        shortest, longest = self.span
        outside = period[(period < shortest * (1 - 1e-9)) | (period > longest * (1 + 1e-9))]
        if outside.size:
            raise InputError(
                f"The spectrum {self.name} covers {shortest:g} to {longest:g} s, but {outside[0]:.3g} s is "
                "needed. Extend its table."
            )
        return self.scale * self.ordinate(np.maximum(period, 1e-12)) * self.factor(damping)

    def scaled(self, factor: float) -> Self:
        return replace(self, scale=self.scale * require_positive("The scale", factor))

    @property
    def usual_periods(self) -> Array:
        return np.unique(np.clip(periods_of(None), *self.span))


def tabulated_spectrum(periods: ArrayLike, psa: ArrayLike, name: str = "table") -> DesignSpectrum:
    """A spectrum through 5%-damped ordinates (m/s²) at `periods` (s), linear between them and absent beyond.

    >>> print(tabulated_spectrum([0, 0.5, 2], [4, 10, 2.5]).psa(0.25))
    7.0
    """
    period = periods_of(periods)
    ordinate = np.asarray(psa, float)
    if ordinate.shape != period.shape or len(period) < 2 or not (np.isfinite(ordinate) & (ordinate > 0)).all():
        raise InputError("A spectrum needs at least two periods, and a positive ordinate for each.")
    period, ordinate = np.unique([period, ordinate], axis=1)
    if not (np.diff(period) > 0).all():
        raise InputError(f"The period {period[np.diff(period).argmin()]:g} s has two ordinates. Keep one.")
    # Without a plateau, the corner is where the peak velocity meets the peak acceleration. With one, it is read
    # from the ordinate that follows, which is exact for a 1/T branch.
    plateau = np.flatnonzero(ordinate > 0.999 * ordinate.max())
    end = plateau[-1] + 2 if len(plateau) > 1 else len(period)
    corner = float((ordinate * period)[:end].max() / ordinate.max())
    span = (float(period[0]), float(period[-1]))
    return DesignSpectrum(name, lambda t: np.interp(t, period, ordinate), corner, span=span)


def read_spectrum(path: FilePath, *, units: str | None = None) -> DesignSpectrum:
    """A file of periods (s) and 5%-damped pseudo-accelerations, in the `units` given if it states none.

    >>> _ = Path("site.csv").write_text("period,psa\\n0,4\\n0.5,10\\n2,2.5\\n")
    >>> print(read_spectrum("site.csv", units="m/s2").psa(0.25))
    7.0
    """
    path = Path(path)
    given = acceleration_unit(units)
    with naming(path):
        periods, values, stated = ordinates.read(read_lines(path))
        unit = stated or given
        if unit is None:
            raise InputError(f"it does not state the units of its ordinates. Give {give_units()}.")
        if given and not np.isclose(given, unit):
            warn(f"{path.name} states its own units, so those given were not used.")
        return tabulated_spectrum(periods, values * unit, path.stem)
