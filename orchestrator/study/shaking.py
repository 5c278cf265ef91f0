"""The records, spectrum and scales of a study, checked before any analysis starts."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, Self

from ground_motions import DesignSpectrum, G, InputError, Record, read_record
from ground_motions.components import MEASURES, Components, GroundMotion, components_of
from ground_motions.errors import Cause, Doubt, abridged, as_list, require_positive
from ground_motions.files import FilePath, as_records
from ground_motions.orientation import VERTICAL
from ground_motions.pairing import paired, together
from ground_motions.plausible import IMPLAUSIBLE_PEAK, check_size, check_step, peak_acceleration
from ground_motions.scaling import Periods, Scaling
from ground_motions.spectrum import Demand
from ground_motions.spelling import either, give_records, give_spectrum, option
from models import Model

from ..methods.method import Method, Source
from ..methods.suite import Suite
from ..post.outcomes import SUITE

Demands = Record | DesignSpectrum | FilePath | Iterable[Record | DesignSpectrum | FilePath]
MOST_CASES = 1_000_000
MATCHING = 0.8, 1.25  # the records' mean over a spectrum, within which the two count as the same shaking


@dataclass(frozen=True, eq=False)
class Shaking:
    """What shakes the model, in m/s².

    Attributes:
        records: the motions, each one record or its components.
        scaling: how each motion is first scaled, if it is.
        factors: those that `scaling` has applied, which `scaling_notes` explain.
    """

    records: list[GroundMotion]
    spectrum: DesignSpectrum | None
    scales: list[float]
    scaling: Scaling | None = None
    factors: Sequence[float] = ()
    scaling_notes: Sequence[str] = ()

    @classmethod
    def of(
        cls,
        model: Model,
        demand: Demands | None,
        direction: str,
        *,
        scales: float | Sequence[float],
        pair: Any,
        angle: float | None,
        scale_to: str | None,
    ) -> Self:
        """Check an analysis's arguments. A scaling that needs the model's periods is left for `scaled_for`."""
        given = [] if demand is None else as_records(demand, channel="all" if len(direction) > 1 else None)
        records = [item for item in given if isinstance(item, Record)]
        spectra = [item for item in given if isinstance(item, DesignSpectrum)]
        if not (given or pair) or len(records) + len(spectra) < len(given) or len(spectra) > 1:
            raise InputError(
                "Give records (as paths, or from read_records or el_centro), one design spectrum, or a list of both."
            )
        motions = _motions(model, records, direction, as_list(pair or ()), angle)
        for motion in motions:
            if not any(record.pga for record in components_of(motion)):
                raise InputError(f"The record {motion.name} is zero throughout. Leave it out.")
            check_step(motion.dt, f"The time step of {motion.name}")
        distinct_scales = list(
            dict.fromkeys(require_positive(f"A scale ({option('scales')})", scale) for scale in as_list(scales))
        )
        if not 0 < len(distinct_scales) * (len(motions) + len(spectra)) <= MOST_CASES:
            raise InputError(
                f"A study takes at least one scale, and at most {MOST_CASES:,} pairs of record and scale."
            )
        if scale_to and not motions:
            raise scaling_needs_records()
        spectrum = spectra[0] if spectra else None
        scaling = Scaling.of(scale_to, spectrum) if scale_to else None
        motions = _with_distinct_names(motions, taken=[SUITE, *(one.name for one in spectra)])
        shaking = cls(motions, spectrum, distinct_scales, scaling)
        return shaking if scaling and scaling.needs_periods else shaking.scaled_for(None)

    def scaled_for(self, periods: Periods | None) -> Self:
        """The shaking once its `scaling` has been applied, for a structure of these `periods`."""
        scaled = self
        if self.scaling and not self.factors:
            factors, notes = self.scaling.factors(self.records, periods)
            records = [
                self.scaling.measured(motion).scaled(factor)
                for motion, factor in zip(self.records, factors, strict=True)
            ]
            scaled = replace(self, records=records, factors=factors.tolist(), scaling_notes=notes)
        for demand in scaled._single_demands:
            check_size(demand, max(self.scales))
        return scaled

    @property
    def demands(self) -> list[Demand]:
        """The motions, and then the spectrum if there is one."""
        return [*self.records, self.spectrum] if self.spectrum else [*self.records]

    @cached_property
    def typical(self) -> Demand | None:
        """The design spectrum, or else the records' mean, at the first scale."""
        return (self.spectrum or Suite(self.records)).scaled(self.scales[0]) if self.scales else None

    def strongest(self, period: float, damping: float) -> float:
        """The largest pseudo-acceleration of any demand at any scale, in m/s²."""
        return max(self.scales) * max(float(demand.psa(period, damping)) for demand in self._single_demands)

    def require_records(self, who: str) -> None:
        if not self.records:
            raise InputError(f"{who} needs records. {give_records()}")

    def source(self, method: Method) -> Source:
        """What `method` runs on here. It is refused if the study has nothing that it takes."""
        takes = method.takes if method.on is None else (method.on,)
        if "spectrum" not in takes:
            self.require_records(method.label)
        for source in takes:
            if self.spectrum if source == "spectrum" else self.records:
                return source
        raise InputError(f"{method.label} needs a design spectrum. {give_spectrum()}.")

    @cached_property
    def notes(self) -> list[str]:
        """The records' own notes, how they are paired and scaled, and doubts of their size."""
        own = [note for record in self.records for note in record.notes]
        return [*own, *self._pairing_notes(), *self.scaling_notes, *self._size_doubts()]

    def mismatch(self, methods: Mapping[str, Method], period: float) -> Iterator[str]:
        """A note for the `methods` that ran on the spectrum, since their ratios to THA include how it differs."""
        labels = [label for label, method in methods.items() if self.source(method) == "spectrum"]
        if not (self.spectrum and labels):
            return
        share = float(Suite(self.records).psa(period) / self.spectrum.psa(period))
        note = (
            f"{', '.join(labels)} ran on {self.spectrum.name}, and THA on the records, whose mean is {share:.0%} of "
            "that spectrum at the fundamental period. The ratios include that difference."
        )
        low, high = MATCHING
        yield note if low < share < high else Doubt(Cause.SPECTRUM, note)

    @cached_property
    def _single_demands(self) -> list[Demand]:
        """Every component of every motion, and the spectrum."""
        records = [record for motion in self.records for record in components_of(motion)]
        return [*records, self.spectrum] if self.spectrum else [*records]

    def _pairing_notes(self) -> Iterator[str]:
        several = [motion for motion in self.records if isinstance(motion, Components)]
        if not several:
            return
        first = several[0]
        listing = abridged([" + ".join(record.name for record in one.records) for one in several], 50, "; ")
        turned = f", and turned by {first.angle:g}°" if first.angle else ""
        yield f"These components act together, in the order of the axes{turned}: {listing}."
        if len(first.horizontal) == 2:
            yield f"A pair's intensity is its {MEASURES[first.measure]}, and T₁ is the mean of the two axes' fundamental periods."

    def _size_doubts(self) -> Iterator[Doubt]:
        """A doubt for each demand whose size suggests wrong units, unless its reader has said so already."""
        for demand in self.demands:
            doubts = [note for note in getattr(demand, "notes", ()) if isinstance(note, Doubt)]
            if any(doubt.cause is Cause.IMPLAUSIBLE_PEAK for doubt in doubts):
                continue
            scale = max(self.scales)
            peak = scale * peak_acceleration(demand)
            if peak > IMPLAUSIBLE_PEAK:
                implausible = f"{demand.name} has an implausible peak of {peak / G:.3g} g at scale {scale:g}."
                yield Doubt(Cause.IMPLAUSIBLE_PEAK, f"{implausible} Check its units.")


def scaling_needs_records() -> InputError:
    records = either(python="them as `demand`", shell="--record")
    return InputError(f"{option('scale_to')} scales records. Give {records}, or use {option('scales')}.")


def _motions(
    model: Model, records: list[Record], direction: str, pairs: list[Any], angle: float | None
) -> list[GroundMotion]:
    """The study's motions. Along several axes, they are those that the `records` make up, and then the `pairs`."""
    up = getattr(model, "up", None)  # it may yet prove to be no model
    vertical = [axis == up for axis in direction]
    if len(direction) == 1 and pairs:
        alone = either(python="in `demand`", shell="as a --record")
        raise InputError(
            f"A pair shakes along two axes at once. Give {option('direction', 'xy')}, or give each {alone}."
        )
    if angle is not None and (not isinstance(angle, Real) or not abs(angle) <= 360):
        raise InputError(f"The angle is in degrees, from −360 to 360, not {angle!r}.")
    if angle and (vertical.count(False) != 2 or not (records or pairs)):
        raise InputError(
            f"{option('angle')} turns a pair of horizontal records. Give those, and two horizontal axes as the "
            f"{option('direction')}."
        )
    if len(direction) == 1:
        sways = direction != up or up == "x"  # a model in one dimension sways along its height
        return [_doubted_if_vertical(record) if sways else record for record in records]

    if up is None and isinstance(model, Model):
        raise InputError(
            f"Several components need to know which way is up. Give {option('up', 'y')} or {option('up', 'z')}."
        )
    if pairs and isinstance(pairs[0], Record | str | os.PathLike):  # one pair, and not a list of them
        pairs = [pairs]
    motions = list(paired(records, vertical))
    for pair in pairs:
        components = [read_record(one) if isinstance(one, str | os.PathLike) else one for one in as_list(pair)]
        motions.append(together(components, vertical))
    return [replace(motion, angle=float(angle or 0)) for motion in motions]


def _doubted_if_vertical(record: Record) -> Record:
    if record.orientation != VERTICAL:
        return record
    doubt = Doubt(
        Cause.RECORD,
        f"{record.name} is a vertical component, but shakes the model horizontally. Leave it out, or change "
        f"{option('direction')}.",
    )
    return replace(record, notes=(*record.notes, doubt))


def _with_distinct_names(motions: list[GroundMotion], taken: list[str]) -> list[GroundMotion]:
    """The motions, with a number after any name that is `taken` or repeated, since tables tell them apart by name."""
    seen = Counter(taken)
    named = []
    for motion in motions:
        name = motion.name
        while seen[name]:
            seen[motion.name] += 1
            name = f"{motion.name} ({seen[motion.name]})"
        seen[name] += 1
        named.append(motion if name == motion.name else replace(motion, name=name))
    return named
