"""The records, spectrum and scales of a study, checked before any analysis starts."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from ground_motions import DesignSpectrum, G, InputError, Record
from ground_motions.errors import Doubt, listed, positive
from ground_motions.spectrum import Demand

from ..methods import Method
from ..methods.case import Suite

Demands = Record | DesignSpectrum | Iterable[Record | DesignSpectrum]
MOST_CASES = 1_000_000


@dataclass(frozen=True, eq=False)
class Shaking:
    records: list[Record]
    spectrum: DesignSpectrum | None
    scales: list[float]

    @classmethod
    def of(cls, demand: Demands, scales: Sequence[float] | float) -> Self:
        given = listed(demand)
        records = [item for item in given if isinstance(item, Record)]
        spectra = [item for item in given if isinstance(item, DesignSpectrum)]
        if not given or len(records) + len(spectra) < len(given) or len(spectra) > 1:
            raise InputError(
                "Give records (as from read_records or el_centro), one design spectrum, or a list of both."
            )
        for record in records:
            if not record.pga:
                raise InputError(f"The record {record.name} is zero throughout. Leave it out.")
        factors = list(dict.fromkeys(positive("A scale", scale) for scale in listed(scales)))
        if not 0 < len(factors) * len(given) <= MOST_CASES:
            raise InputError(
                f"A study takes at least one scale, and at most {MOST_CASES:,} pairs of record and scale."
            )
        seen = Counter(["suite", *(spectrum.name for spectrum in spectra)])
        for index, record in enumerate(records):  # tables tell motions apart by name
            name = record.name
            while seen[name]:
                seen[record.name] += 1
                name = f"{record.name} ({seen[record.name]})"
            seen[name] += 1
            records[index] = record if name == record.name else replace(record, name=name)
        return cls(records, spectra[0] if spectra else None, factors)

    @property
    def demands(self) -> list[Demand]:
        return [*self.records, *([self.spectrum] if self.spectrum else [])]

    @property
    def cases(self) -> list[tuple[Record, float]]:
        return [(record, scale) for scale in self.scales for record in self.records]

    @cached_property
    def typical(self) -> Demand | None:
        """The design spectrum, or else the records' mean, at the first scale."""
        return (self.spectrum or Suite(self.records)).scaled(self.scales[0]) if self.scales else None

    def strongest(self, period: float, damping: float) -> float:
        """The largest pseudo-acceleration of any demand at any scale, m/s²."""
        return max(self.scales) * max(float(demand.psa(period, damping)) for demand in self.demands)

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
        notes = [note for record in self.records for note in record.notes]
        unsaid = (r for r in self.records if not any("implausible peak" in note for note in r.notes))
        peaks = {record.name: record.pga / G for record in unsaid if record.pga > 5 * G}
        if self.spectrum and (peak := self.spectrum.psa(self.spectrum.usual_periods).max() / G) > 2.5 * 5:
            peaks[self.spectrum.name] = peak
        return notes + [Doubt(f"{n} has an implausible peak of {g:.3g} g. Check its units.") for n, g in peaks.items()]  # fmt: skip

    def mismatch(self, methods: Sequence[Method], period: float) -> Iterator[str]:
        """A ratio of a spectrum's estimate to the records' THA is the method's error only if the two agree."""
        if self.spectrum and (names := [method.name for method in methods if self.source(method) == "spectrum"]):
            share = float(Suite(self.records).psa(period) / self.spectrum.psa(period))
            yield (str if 0.8 < share < 1.25 else Doubt)(
                f"{', '.join(names)} ran on {self.spectrum.name}, and THA on the records, whose mean is {share:.0%} "
                "of that spectrum at the fundamental period. The ratios include that difference."
            )


STILL = Shaking([], None, [])
