"""The design spectra of building codes. Ordinates are in m/s², periods in s."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import named
from .design import DesignSpectrum
from .errors import InputError, choose, require_positive
from .spectrum import oscillator_arrays, periods_of
from .units import Array, G

UBC_SITE = {1: 1.0, 2: 1.2, 3: 1.5, 4: 2.0}  # the coefficient S of each soil type
EC8_GROUND = {  # S, TB, TC, TD
    1: {"A": (1.0, 0.15, 0.4, 2.0), "B": (1.2, 0.15, 0.5, 2.0), "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0), "E": (1.4, 0.15, 0.5, 2.0)},
    2: {"A": (1.0, 0.05, 0.25, 1.2), "B": (1.35, 0.05, 0.25, 1.2), "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2), "E": (1.6, 0.05, 0.25, 1.2)},
}  # fmt: skip
SERAJ_SITE = {1: (3.18, 0.51), 2: (3.30, 0.69), 3: (3.37, 1.18), 4: (2.83, 3.11)}  # Tables 3 and 4


def design_spectrum(name: str, **settings: Any) -> DesignSpectrum:
    """A code's spectrum: `design_spectrum("ec8", ag=0.3, ground="C")`, or `design_spectrum("ec8:ag=0.3,ground=C")`.

    Each code has its own `settings`: mlit(ground, limit, intensity, z); ubc94 and seraj(soil, z, i, rw);
    ubc94-coefficient, which adds cap; ec8(ag, ground, type); and asce7(sds, sd1, tl).

    >>> print(round(design_spectrum("asce7", sds=1.0, sd1=0.6).psa(2.0) / G, 3))
    0.3
    """
    name, written = named.parse(name)
    code = choose("spectrum", name, CODES)
    settings = written | settings
    named.check(name, code, settings)
    label = ",".join(f"{key}={value}" for key, value in settings.items())
    return replace(code(**settings), name=f"{name}:{label}" if label else name)


def mlit(ground: int = 2, limit: str = "safety", intensity: float | None = None, z: float = 1.0) -> DesignSpectrum:
    """Japan's Notifications 1461 and 1457. `intensity` replaces the `limit` state's: 1 (damage) or 5 (safety)."""
    level = choose("limit state", limit, {"damage": 1.0, "safety": 5.0})
    level = require_positive("z", z) * (level if intensity is None else require_positive("intensity", intensity))
    top, corner = choose("ground type", ground, {1: (1.35, 0.576), 2: (2.025, 0.864), 3: (2.7, 1.152)})

    def ordinate(t: Array) -> Array:
        bedrock = np.minimum(np.minimum(0.64 + 6 * t, 1.6), 1.024 / t)
        gain = np.clip(0.864 / t, top, 1.5) if top < 1.5 else np.clip(1.5 * t / 0.64, 1.5, top)
        return level * bedrock * gain

    return DesignSpectrum("mlit", ordinate, corner, factor=lambda damping: 1.5 / (1 + 10 * damping))


def ubc94(soil: int = 2, z: float = 0.4, i: float = 1.0, rw: float = 1.0) -> DesignSpectrum:
    """The Uniform Building Code's response spectrum figure, times Z·I/Rw."""
    rise, corner = choose("soil type", soil, {1: (0.15, 0.39), 2: (0.15, 0.585), 3: (0.2, 0.915)})
    return _zoned(lambda t: _plateau(t, rise, corner), corner, soil, z, i, rw)


def ubc94_coefficient(
    soil: int = 2, z: float = 0.4, i: float = 1.0, rw: float = 1.0, cap: float = 2.5
) -> DesignSpectrum:
    """The code's static coefficient C = 1.25 S/T^⅔ used as a spectrum, capped as in Seraj et al.'s Table 1."""
    constant = 1.25 * choose("soil type", soil, UBC_SITE)
    cap = require_positive("cap", cap)
    return _zoned(lambda t: np.minimum(cap, constant / t ** (2 / 3)), (constant / cap) ** 1.5, soil, z, i, rw)


def seraj(soil: int = 2, z: float = 0.4, i: float = 1.0, rw: float = 1.0) -> DesignSpectrum:
    """Seraj, Noor and Ansary's proposal for site categories 1 to 4. The plateau runs to T = 0."""
    soil = {"I": 1, "II": 2, "III": 3, "IV": 4}.get(str(soil).upper(), soil)
    peak, constant = choose("site category", soil, SERAJ_SITE)
    return _zoned(lambda t: np.minimum(peak, constant / t), constant / peak, soil, z, i, rw)


def ec8(ag: float, ground: str, type: int = 1) -> DesignSpectrum:
    """Eurocode 8's horizontal elastic spectrum, `ag` in g. Its last branch is continued past 4 s."""
    soil, rise, corner, long = choose("ground type", ground, choose("spectrum type", type, EC8_GROUND))
    peak = require_positive("ag", ag) * G * soil

    class Eurocode(DesignSpectrum):
        def psa(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
            # Damping scales the plateau, but not the ground's own peak at T = 0.
            period, damping = oscillator_arrays(period, damping)
            t = np.maximum(period, 1e-12)
            eta = np.maximum(np.sqrt(10 / (5 + 100 * damping)), 0.55)
            return self.scale * peak * _plateau(t, rise, corner, long, 2.5 * eta)

    return Eurocode("ec8", lambda t: peak * _plateau(t, rise, corner, long), corner)


def asce7(sds: float, sd1: float, tl: float = 8.0) -> DesignSpectrum:
    """ASCE 7's two-period spectrum, `sds` and `sd1` in g."""
    corner = require_positive("sd1", sd1) / require_positive("sds", sds)
    long = require_positive("tl", tl)
    return DesignSpectrum("asce7", lambda t: 0.4 * sds * G * _plateau(t, 0.2 * corner, corner, long), corner)


def fit_tail(periods: ArrayLike, ordinates: ArrayLike) -> tuple[float, float]:
    """(a, b) of S = aTᵇ, by least squares on logarithms, from the peak of a (mean) spectrum onwards.

    >>> [round(value, 3) for value in fit_tail([0.5, 1, 2], [4, 2, 1])]
    [2.0, -1.0]
    """
    period = periods_of(periods)
    ordinate = np.asarray(ordinates, float)
    tail = (period >= period[ordinate == ordinate.max()].max()) & (period > 0)
    if tail.sum() < 2 or not (ordinate[tail] > 0).all():
        raise InputError(
            "The fit needs at least one positive ordinate beyond the spectrum's peak. Add longer periods."
        )
    b, log_a = np.polyfit(np.log(period[tail]), np.log(ordinate[tail]), 1)
    return float(np.exp(log_a)), float(b)


def _plateau(t: Array, rise: float, corner: float, long: float = np.inf, top: Array | float = 2.5) -> Array:
    """A spectrum's shape at periods `t`: from 1 up to `top` at `rise`, flat to `corner`, then as 1/T, and as 1/T² beyond `long`."""
    return (1 + (top - 1) * np.minimum(t / rise, 1)) * np.minimum(1, corner / t) * np.minimum(1, long / t)


def _zoned(
    shape: Callable[[Array], Array], corner: float, soil: int, z: float, i: float, rw: float
) -> DesignSpectrum:
    """The spectrum Z·I/Rw·g times `shape`, with the site's factors that the static procedure reads."""
    if require_positive("z", z) > 1:
        raise InputError(f"z is the zone factor, not the zone's number: give 0.4 for zone 4, not {z}.")
    site = {
        "z": z,
        "i": require_positive("i", i),
        "rw": require_positive("rw", rw),
        "s": choose("soil type", soil, UBC_SITE),
    }
    return DesignSpectrum("", lambda t: z * i / rw * G * shape(t), corner, site=site)


CODES: dict[str, Callable[..., DesignSpectrum]] = {
    "mlit": mlit,
    "ubc94": ubc94,
    "ubc94-coefficient": ubc94_coefficient,
    "seraj": seraj,
    "ec8": ec8,
    "asce7": asce7,
}
