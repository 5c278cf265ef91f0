"""Scaling a suite of motions: to one intensity, or to a design spectrum by a code's rule."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from . import named
from .codes import CODES, design_spectrum
from .components import MEASURES, Components, GroundMotion
from .design import DesignSpectrum, read_spectrum
from .errors import Cause, Doubt, InputError, one_of, require_positive
from .spelling import give_spectrum, option
from .units import Array, G

FORMS = "pga=0.4, psa=0.5,period=1.2, psa=0.5,period=T1 or psa=0.5,period=0.2T1:3T1 (g and s); or a spectrum, such as ec8:ag=0.3,ground=C"
LEAST_SHARE = 0.9  # of the target, below which neither code lets the suite's mean spectrum fall


class Rule(NamedTuple):
    """A code's rule for scaling: its `title`, the `fewest` motions that it accepts, and its `measure` of a pair."""

    title: str
    fewest: int
    measure: str


RULES = {"asce7": Rule("ASCE 7-16", 11, "rotd100"), "ec8": Rule("Eurocode 8", 3, "geomean")}


class Periods(NamedTuple):
    """A structure's periods in s: the `fundamental` along each horizontal axis, and the `shortest` among the modes
    that hold 90% of its mass."""

    fundamental: Sequence[float]
    shortest: float

    @property
    def first(self) -> float:
        """T₁, which for two axes is the mean of theirs."""
        return float(np.mean(self.fundamental))


class Period(NamedTuple):
    """A period as the user wrote it: `size` seconds, or `size` times T₁ if it is `relative`."""

    size: float
    relative: bool = False


@dataclass(frozen=True)
class Scaling:
    """Scaling to `psa` in m/s² over a `band` of one period or two; or to a `target` spectrum by a code's `rule`.

    `measure` is how a pair's intensity is measured.
    """

    psa: float = 0.0
    band: tuple[Period, ...] = ()
    target: DesignSpectrum | None = None
    rule: str = ""
    measure: str = "rotd50"

    @classmethod
    def of(cls, text: str, spectrum: DesignSpectrum | None = None) -> Self:
        """Read one of the `FORMS`. A rule alone takes the study's own `spectrum` as its target."""
        unreadable = InputError(f"Cannot read {option('scale_to', text)}. Write {FORMS}.")
        if not isinstance(text, str):
            raise unreadable
        source, settings = _source_and_settings(text)
        rule = settings.pop("rule", source if source.lower() in RULES else "")
        if rule:
            rule = one_of("scaling rule", rule, RULES)
        measure = one_of("measure", settings.pop("measure", RULES[rule].measure if rule else "rotd50"), MEASURES)
        if rule:
            return cls(target=_target(source, settings, spectrum), rule=rule, measure=measure)
        if source.lower() in CODES or (source and Path(source).is_file()):
            raise InputError(
                f"{source} has no rule for scaling records to it. Add rule=asce7 or rule=ec8 to its settings."
            )
        if source or settings.keys() not in ({"pga"}, {"psa", "period"}):
            raise unreadable
        band = [Period(0.0)] if "pga" in settings else list(map(_period, str(settings["period"]).split(":")))
        if len(band) > 2:
            raise unreadable
        in_g = require_positive(option("scale_to"), settings.get("pga", settings.get("psa")))
        return cls(G * in_g, tuple(band), measure=measure)

    @property
    def needs_periods(self) -> bool:
        """Whether the factors depend on the structure."""
        return bool(self.rule) or any(period.relative for period in self.band)

    def measured(self, motion: GroundMotion) -> GroundMotion:
        """The motion, with its intensity measured as this scaling asks."""
        return replace(motion, measure=self.measure) if isinstance(motion, Components) else motion

    def factors(self, motions: Sequence[GroundMotion], periods: Periods | None = None) -> tuple[Array, list[str]]:
        """Each motion's factor, and notes that say how they were found."""
        if self.needs_periods and periods is None:
            raise InputError(
                f"This {option('scale_to')} needs a model's periods. Use it in a study, or give a period in seconds."
            )
        motions = [self.measured(motion) for motion in motions]
        paired = any(isinstance(motion, Components) and len(motion.horizontal) == 2 for motion in motions)
        of_pairs = f", a pair by its {MEASURES[self.measure]}" if paired else ""
        if self.target and periods:
            return self._to_spectrum(self.target, motions, periods, of_pairs)
        return self._to_intensity(motions, periods, of_pairs)

    def _to_intensity(
        self, motions: Sequence[GroundMotion], periods: Periods | None, of_pairs: str
    ) -> tuple[Array, list[str]]:
        """The factors that give each motion the geometric mean `psa` over the band."""
        ends = [size * (periods.first if relative and periods else 1) for size, relative in self.band]
        if ends[0] > ends[-1]:
            raise InputError(
                f"The band of periods runs from {ends[0]:.3g} down to {ends[-1]:.3g} s. Put the shorter first."
            )
        if len(ends) > 1:
            band = np.geomspace(ends[0], ends[1], 50)
            what = f"a geometric mean of Sa from {ends[0]:.3g} to {ends[-1]:.3g} s"
        else:
            band = np.array(ends)
            what = f"Sa({ends[0]:.3g} s)" if ends[0] else "a peak acceleration"
        intensities = np.exp(np.log(_spectra(motions, band)).mean(axis=1))
        return self.psa / intensities, [f"Each motion was scaled to {what} of {self.psa / G:g} g{of_pairs}."]

    def _to_spectrum(
        self, target: DesignSpectrum, motions: Sequence[GroundMotion], periods: Periods, of_pairs: str
    ) -> tuple[Array, list[str]]:
        """The factors by a code's rule, over its band from 0.2T₁ to 2T₁.

        Neither code fixes them. Each motion is first fitted to the target. Then all are multiplied by the least
        common factor with which the suite passes.
        """
        rule = RULES[self.rule]
        shortest = 0.2 * min(periods.fundamental)
        if self.rule == "asce7":
            shortest = min(shortest, periods.shortest)
        band = np.geomspace(shortest, 2 * max(periods.fundamental), 100)
        shares = _spectra(motions, band) / target.psa(band)
        fitted = np.exp(-np.log(shares).mean(axis=1))
        mean_share = fitted @ shares / len(motions)
        if self.rule == "asce7":  # the mean must generally match the target (16.2.3)
            common = 1 / mean_share.mean()
        else:  # the mean peak must reach agS (3.2.3.1.2)
            common = float(target.psa(target.span[0])) / np.mean(fitted * [motion.pga for motion in motions])
        notes = [
            f"The motions were scaled by {rule.title}'s rule to {target.name}, as it is given, from {band[0]:.3g} to "
            f"{band[-1]:.3g} s{of_pairs}."
        ]
        if len(motions) < rule.fewest:
            few = f"{rule.title} asks for at least {rule.fewest} motions, and there are {len(motions)}."
            notes.append(Doubt(Cause.FEW_RECORDS, few))
        return fitted * max(LEAST_SHARE / mean_share.min(), common), notes


def _source_and_settings(text: str) -> tuple[str, dict[str, Any]]:
    """What stands before the first `key=`, which is a spectrum's name, a file or nothing; and the settings."""
    source, *rest = re.split(r"[:,](?=\s*[\w-]+\s*=)", f":{text}", maxsplit=1)
    _, settings = named.parse(f"{option('scale_to')}:{''.join(rest)}")
    return source[1:], settings


def _target(source: str, settings: dict[str, Any], spectrum: DesignSpectrum | None) -> DesignSpectrum:
    """The spectrum that `source` names; or the study's own `spectrum`, where it names only a rule."""
    if source and Path(source).is_file():
        named.check("a spectrum's file", read_spectrum, settings, skip=1)
        return read_spectrum(source, **settings)
    if spectrum and not settings and source.lower() in ("", *RULES):
        return spectrum
    if not source:
        raise InputError(
            f"A scaling rule needs a target. {give_spectrum()}, or name it: {option('scale_to', 'mlit:rule=ec8')}."
        )
    return design_spectrum(source, **settings)


def _period(text: str) -> Period:
    """Read "1.2", "T1" or "0.2T1"."""
    number, relative = re.subn(r"(?i)\*?\s*T1?$", "", text.strip())
    try:
        size = 1.0 if relative and not number else float(number)
        return Period(require_positive("The period", size), bool(relative))
    except ValueError:
        raise InputError(
            f"Cannot read the period {text!r}. Give positive seconds, T1, or a band such as 0.2T1:3T1."
        ) from None


def _spectra(motions: Sequence[GroundMotion], periods: Array) -> Array:
    """Pseudo-accelerations in m/s², of shape (motions, periods)."""
    spectra = np.array([motion.psa(periods) for motion in motions])
    for motion, spectrum in zip(motions, spectra, strict=True):
        if not spectrum.all():
            raise InputError(f"{motion.name} cannot be scaled: its intensity is zero. Leave it out.")
    return spectra
