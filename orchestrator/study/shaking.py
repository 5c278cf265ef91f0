"""The records, spectrum and scales of a study, checked before any analysis starts."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, Self

from ground_motions import DesignSpectrum, G, InputError, Record
from ground_motions.components import MEASURES, Components, GroundMotion, components_of
from ground_motions.errors import Doubt, as_list, require_positive
from ground_motions.orientation import VERTICAL
from ground_motions.pairing import paired, together
from ground_motions.plausible import IMPLAUSIBLE_PEAK, check_size, check_step, peak_acceleration
from ground_motions.scaling import Periods, Scaling
from ground_motions.spectrum import Demand
from models import Model

from ..methods import Method
from ..methods.case import Suite

Demands = Record | DesignSpectrum | Iterable[Record | DesignSpectrum]
Pairs = Sequence[Record] | Sequence[Sequence[Record]] | None
MOST_CASES = 1_000_000


@dataclass(frozen=True, eq=False)
class Shaking:
    """`records` are the motions: each one record, or its components. `factors` are those that `scaling` has applied."""

    records: list[GroundMotion]
    spectrum: DesignSpectrum | None
    scales: list[float]
    scaling: Scaling | None = None
    factors: Sequence[float] = ()
    account: Sequence[str] = ()

    @classmethod
    def of(cls, arguments: dict[str, Any], needed: bool = True) -> Self:
        """From a call's `arguments`. A scaling that needs the model's periods is left for `scaled_for`."""
        demand, pairs, angle = (arguments.get(name) for name in ("demand", "pair", "angle"))
        given, scale_to = [] if demand is None else as_list(demand), arguments.get("scale_to")
        if not (needed or demand is not None or pairs or angle or scale_to):
            return cls([], None, [])
        records = [item for item in given if isinstance(item, Record)]
        spectra = [item for item in given if isinstance(item, DesignSpectrum)]
        if not (given or pairs) or len(records) + len(spectra) < len(given) or len(spectra) > 1:
            raise InputError(
                "Give records (as from read_records or el_centro), one design spectrum, or a list of both."
            )
        motions = _motions(
            records, as_list(pairs or ()), angle, arguments["model"], arguments.get("direction") or "x"
        )
        for motion in motions:
            if not any(record.pga for record in components_of(motion)):
                raise InputError(f"The record {motion.name} is zero throughout. Leave it out.")
            check_step(motion.dt, f"The time step of {motion.name}")
        scales = list(
            dict.fromkeys(require_positive("A scale", scale) for scale in as_list(arguments.get("scales", 1.0)))
        )
        if not 0 < len(scales) * (len(motions) + len(spectra)) <= MOST_CASES:
            raise InputError(
                f"A study takes at least one scale, and at most {MOST_CASES:,} pairs of record and scale."
            )
        if scale_to and not motions:
            raise InputError("--scale-to scales records. Give --record, or use --scale.")
        spectrum = spectra[0] if spectra else None
        scaling = Scaling.of(scale_to, spectrum) if scale_to else None
        shaking = cls(_distinct(motions, ["suite", *(one.name for one in spectra)]), spectrum, scales, scaling)
        return shaking if scaling and scaling.needs_periods else shaking.scaled_for(None)

    def scaled_for(self, periods: Periods | None) -> Self:
        if not self.scaling or self.factors:
            return self._checked()
        factors, notes = self.scaling.factors(self.records, periods)
        records = [
            self.scaling.measured(motion).scaled(factor)
            for motion, factor in zip(self.records, factors, strict=True)
        ]
        return replace(self, records=records, factors=factors.tolist(), account=notes)._checked()

    def _checked(self) -> Self:
        for demand in self._each:
            check_size(demand, max(self.scales))
        return self

    @property
    def demands(self) -> list[Demand]:
        return [*self.records, *([self.spectrum] if self.spectrum else [])]

    @property
    def cases(self) -> list[tuple[GroundMotion, float]]:
        return [(record, scale) for scale in self.scales for record in self.records]

    @cached_property
    def typical(self) -> Demand | None:
        """The design spectrum, or else the records' mean, at the first scale."""
        return (self.spectrum or Suite(self.records)).scaled(self.scales[0]) if self.scales else None

    def strongest(self, period: float, damping: float) -> float:
        """The largest pseudo-acceleration of any demand at any scale, m/s²."""
        return max(self.scales) * max(float(demand.psa(period, damping)) for demand in self._each)

    @cached_property
    def _each(self) -> list[Demand]:
        return [
            *(record for motion in self.records for record in components_of(motion)),
            *self.demands[len(self.records) :],
        ]

    def require_records(self, who: str) -> None:
        if not self.records:
            raise InputError(f"{who} needs records. Give --record, or --motions N to match the spectrum.")

    def source(self, method: Method) -> str:
        """What `method` runs on here: "records", "spectrum" or "suite"."""
        if "spectrum" not in method.takes:
            self.require_records(method.name)
        for kind in method.takes:
            if self.spectrum if kind == "spectrum" else self.records:
                return kind
        raise InputError(f"{method.name} needs a design spectrum. Give --spectrum.")

    @cached_property
    def notes(self) -> list[str]:
        """The records' own; and doubts of any demand whose size suggests wrong units, unless its reader said so."""
        notes = [*(note for record in self.records for note in record.notes), *self._pairs(), *self.account]
        said = {record.name for record in self.records if any("implausible peak" in note for note in record.notes)}
        peaks = {
            demand.name: max(self.scales) * peak_acceleration(demand)
            for demand in self.demands
            if demand.name not in said
        }
        return notes + [
            Doubt(
                f"{name} has an implausible peak of {size / G:.3g} g at scale {max(self.scales):g}. Check its units."
            )
            for name, size in peaks.items()
            if size > IMPLAUSIBLE_PEAK
        ]

    def _pairs(self) -> Iterator[str]:
        if several := [motion for motion in self.records if isinstance(motion, Components)]:
            first, listing = several[0], "; ".join(" + ".join(r.name for r in one.records) for one in several[:50])
            turned = f", and turned by {first.angle:g}°" * bool(first.angle)
            yield f"These components act together, in the order of the axes{turned}: {listing}{'; …' * (len(several) > 50)}."
            if len(first.horizontal) == 2:
                yield f"A pair's intensity is its {MEASURES[first.measure]}, and T₁ is the mean of the two axes' fundamental periods."

    def mismatch(self, methods: Sequence[Method], period: float) -> Iterator[str]:
        """A ratio of a spectrum's estimate to the records' THA is the method's error only if the two agree."""
        if self.spectrum and (names := [method.name for method in methods if self.source(method) == "spectrum"]):
            share = float(Suite(self.records).psa(period) / self.spectrum.psa(period))
            yield (str if 0.8 < share < 1.25 else Doubt)(
                f"{', '.join(names)} ran on {self.spectrum.name}, and THA on the records, whose mean is {share:.0%} "
                "of that spectrum at the fundamental period. The ratios include that difference."
            )


def _motions(
    records: list[Record], pairs: list[Any], angle: float | None, model: Any, direction: str
) -> list[GroundMotion]:
    """Along several axes, the `pairs` as they are given, and those that the other `records` make up."""
    up = getattr(model, "up", None)
    upright = [axis == up for axis in direction]
    if len(direction) == 1 and pairs:
        raise InputError("A pair shakes along two axes at once. Give --direction xy, or give each as a --record.")
    if angle is not None and (not isinstance(angle, Real) or not abs(angle) <= 360):
        raise InputError(f"The angle is in degrees, from −360 to 360, not {angle!r}.")
    if angle and (upright.count(False) != 2 or not (records or pairs)):
        raise InputError(
            "--angle turns a pair of horizontal records. Give those, and two horizontal axes as the --direction."
        )
    if len(direction) == 1:
        doubt = (
            "{} is a vertical component, but shakes the model horizontally. Leave it out, or change --direction."
        )
        lateral = not upright[0] or (
            up == "x" and direction == "x"
        )  # a model in one dimension sways along its height
        return [
            replace(r, notes=(*r.notes, Doubt(doubt.format(r.name))))
            if lateral and r.orientation == VERTICAL
            else r
            for r in records
        ]
    if up is None and isinstance(model, Model):
        raise InputError("Several components need to know which way is up. Give --up y or --up z.")
    given = [pairs] if pairs and isinstance(pairs[0], Record) else pairs
    motions = [*paired(records, upright), *(together(as_list(pair), upright) for pair in given)]
    return [replace(motion, angle=float(angle or 0)) for motion in motions]


def _distinct(motions: list[GroundMotion], taken: list[str]) -> list[GroundMotion]:
    """Tables tell motions apart by name."""
    seen, named = Counter(taken), []
    for motion in motions:
        name = motion.name
        while seen[name]:
            seen[motion.name] += 1
            name = f"{motion.name} ({seen[motion.name]})"
        seen[name] += 1
        named.append(motion if name == motion.name else replace(motion, name=name))
    return named
