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
from .errors import Doubt, InputError, choose, require_positive
from .units import Array, G

RULES = {
    "asce7": ("ASCE 7-16", 11, "rotd100"),
    "ec8": ("Eurocode 8", 3, "geomean"),
}  # the fewest motions; the measure
FORMS = "pga=0.4, psa=0.5,period=1.2, psa=0.5,period=T1 or psa=0.5,period=0.2T1:3T1 (g and s); or a spectrum, such as ec8:ag=0.3,ground=C"


class Periods(NamedTuple):
    """A structure's, in s: its `fundamental` along each horizontal axis, and the `shortest` of 90% of its mass."""

    fundamental: Sequence[float]
    shortest: float

    @property
    def first(self) -> float:
        """T₁."""
        return float(np.mean(self.fundamental))


@dataclass(frozen=True)
class Scaling:
    """To `psa` in m/s² over a `band` of one period or two, each a number and whether it multiplies T₁; or to a `target`."""

    psa: float = 0.0
    band: tuple[tuple[float, bool], ...] = ()
    target: DesignSpectrum | None = None
    rule: str = ""
    measure: str = "rotd50"

    @classmethod
    def of(cls, text: str, spectrum: DesignSpectrum | None = None) -> Self:
        """From one of the `FORMS`. A rule alone takes the study's own `spectrum`."""
        wrong = InputError(f"Cannot read --scale-to {text}. Write {FORMS}.")
        if not isinstance(text, str):
            raise wrong
        source, *rest = re.split(r"[:,](?=\s*[\w-]+\s*=)", f":{text}", maxsplit=1)
        source, wanted = source[1:], named.parse(f"--scale-to:{''.join(rest)}")[1]
        rule = wanted.pop("rule", source if source.lower() in RULES else "")
        rule = rule and choose("scaling rule", rule, {name: name for name in RULES})
        measure = choose(
            "measure", wanted.pop("measure", RULES[rule][2] if rule else "rotd50"), {m: m for m in MEASURES}
        )
        if rule or source.lower() in CODES or (source and Path(source).is_file()):
            if not rule:
                raise InputError(
                    f"{source} has no rule for scaling records to it. Add rule=asce7 or rule=ec8 to its settings."
                )
            return cls(target=_target(source, wanted, spectrum), rule=rule, measure=measure)
        if source or wanted.keys() not in ({"pga"}, {"psa", "period"}):
            raise wrong
        ends = (
            [_period(part) for part in str(wanted["period"]).split(":")] if "period" in wanted else [(0.0, False)]
        )
        if len(ends) > 2:
            raise wrong
        return cls(
            G * require_positive("--scale-to", wanted.get("pga", wanted.get("psa"))), tuple(ends), measure=measure
        )

    @property
    def needs_periods(self) -> bool:
        return bool(self.rule) or any(relative for _, relative in self.band)

    def measured(self, motion: GroundMotion) -> GroundMotion:
        return replace(motion, measure=self.measure) if isinstance(motion, Components) else motion

    def factors(self, motions: Sequence[GroundMotion], periods: Periods | None = None) -> tuple[Array, list[str]]:
        """Each motion's factor, and notes that say how they were found."""
        if self.needs_periods and periods is None:
            raise InputError(
                "This --scale-to needs a model's periods. Use it in a study, or give a period in seconds."
            )
        motions = [self.measured(motion) for motion in motions]
        pairs = any(isinstance(motion, Components) and len(motion.level) == 2 for motion in motions)
        by = f", a pair by its {MEASURES[self.measure]}" * pairs
        if self.target and periods:
            return self._by_rule(self.target, motions, periods, by)
        ends = [size * (periods.first if relative and periods else 1) for size, relative in self.band]
        if ends[0] > ends[-1]:
            raise InputError(
                f"The band of periods runs from {ends[0]:.3g} down to {ends[-1]:.3g} s. Put the shorter first."
            )
        band = np.geomspace(ends[0], ends[1], 50) if len(ends) > 1 else np.array(ends)
        what = (
            f"a geometric mean of Sa from {ends[0]:.3g} to {ends[-1]:.3g} s"
            if len(ends) > 1
            else f"Sa({ends[0]:.3g} s)"
        )
        note = f"Each motion was scaled to {what if ends[0] else 'a peak acceleration'} of {self.psa / G:g} g{by}."
        return self.psa / np.exp(np.log(_spectra(motions, band)).mean(axis=1)), [note]

    def _by_rule(
        self, target: DesignSpectrum, motions: Sequence[GroundMotion], periods: Periods, by: str
    ) -> tuple[Array, list[str]]:
        """Neither code fixes the factors. Each motion is fitted to the target, and then all take the least that passes."""
        (code, fewest, _), asce = RULES[self.rule], self.rule == "asce7"
        shortest, longest = 0.2 * min(periods.fundamental), 2 * max(periods.fundamental)
        band = np.geomspace(min(shortest, periods.shortest) if asce else shortest, longest, 100)
        shares = _spectra(motions, band) / target.psa(band)
        own = np.exp(-np.log(shares).mean(axis=1))
        suite = own @ shares / len(motions)
        # ASCE 7's mean must generally match the target (16.2.3); Eurocode 8's mean peak must reach agS (3.2.3.1.2).
        peak = np.mean(own * [motion.pga for motion in motions])
        further = 1 / suite.mean() if asce else float(target.psa(target.span[0])) / peak
        notes = [
            f"The motions were scaled by {code}'s rule to {target.name}, as it is given, from {band[0]:.3g} to {band[-1]:.3g} s{by}."
        ]
        if len(motions) < fewest:
            notes.append(Doubt(f"{code} asks for at least {fewest} motions, and there are {len(motions)}."))
        return own * max(0.9 / suite.min(), further), notes


def _target(source: str, settings: dict[str, Any], spectrum: DesignSpectrum | None) -> DesignSpectrum:
    if source and Path(source).is_file():
        named.check("a spectrum's file", read_spectrum, settings, skip=1)
        return read_spectrum(source, **settings)
    if spectrum and not settings and source.lower() in ("", *RULES):
        return spectrum
    if not source:
        raise InputError("A scaling rule needs a target. Give --spectrum, or name it: --scale-to mlit:rule=ec8.")
    return design_spectrum(source, **settings)


def _period(text: str) -> tuple[float, bool]:
    number, relative = re.subn(r"(?i)\*?\s*T1?$", "", text.strip())
    try:
        return require_positive("The period", float(number or "1" * relative)), bool(relative)
    except ValueError:
        raise InputError(
            f"Cannot read the period {text!r}. Give positive seconds, T1, or a band such as 0.2T1:3T1."
        ) from None


def _spectra(motions: Sequence[GroundMotion], periods: Array) -> Array:
    spectra = np.array([motion.psa(periods) for motion in motions])
    for motion, spectrum in zip(motions, spectra, strict=True):
        if not spectrum.all():
            raise InputError(f"{motion.name} cannot be scaled: its intensity is zero. Leave it out.")
    return spectra
