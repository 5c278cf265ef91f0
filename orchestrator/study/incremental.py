"""Incremental dynamic analysis: each record is scaled up until the structure collapses."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ground_motions.components import GroundMotion
from ground_motions.errors import InputError, as_list

from ..methods import Method, Methods, as_methods
from ..methods.case import Case, Suite
from ..post import hunt
from ..structure import Structure
from .estimates import run_cases
from .findings import Findings, joined
from .shaking import Shaking
from .tha import run_tha

CHEAP_RUNS = 20  # a record, by a method that runs no THA
SPAN = (
    1 / 8,
    1 / 4,
    1 / 2,
    1,
)  # shares of the intensity that weakens the structure; calibrated on the steel benchmark
Traces = dict[GroundMotion, dict[int, float]]


def traceable(given: Methods) -> dict[str, Method | None]:
    """The methods by name, with None for THA itself."""
    full = [name for name in as_list(given) if str(name).lower() == "tha"]
    rest = given if isinstance(given, Mapping) else [name for name in as_list(given) if name not in full]
    methods = as_methods(rest) if rest or not full else []
    for method in methods:
        if "records" not in method.takes:
            raise InputError(f"{method.name} does not run record by record. Use tha, quick-tha, coupled or mpa.")
    return dict.fromkeys(["tha"] * bool(full)) | {method.name: method for method in methods}


@dataclass(frozen=True, eq=False)
class Hunt:
    """For collapse, and for each drift ratio in `limits`; in at least `runs` runs a record."""

    structure: Structure
    shaking: Shaking
    limits: Sequence[float]
    runs: int

    def run(self, methods: dict[str, Method | None]) -> Findings:
        """The cheap methods go first. `coupled` then shows THA where to start, or else `mpa` does."""
        found, traces = {}, {}
        for name, method in methods.items():
            if method and not method.shakes:
                found[name], traces[name] = self._traced(method, {}, max(self.runs, CHEAP_RUNS))
        if dear := [name for name in methods if name not in found]:
            guides = self._guides(traces)
            for name in sorted(dear, key=lambda name: name == "tha"):
                found[name], guides = self._traced(methods[name], guides, self.runs)
        return joined(found[name] for name in methods)

    def _guides(self, traces: dict[str, Traces]) -> Traces:
        """For each record, the first of those methods' traces that no failed run has cut short."""
        guides: Traces = {}
        for method in as_methods(["mpa"] if self.structure.dynamics.viscous else ["coupled", "mpa"]):
            if len(guides) < len(self.shaking.records):
                tried = traces.get(method.name) or self._traced(method, {}, CHEAP_RUNS)[1]
                whole = {motion: trace for motion, trace in tried.items() if _ended(trace) or method.name == "mpa"}
                guides = whole | guides
        return guides

    def _traced(self, method: Method | None, guides: Traces, runs: int) -> tuple[Findings, Traces]:
        """Each round runs every record's next intensity, so that they share the workers."""
        traces: Traces = {motion: {} for motion in self.shaking.records}
        rounds = []
        while wanted := dict(self._next(traces, guides, runs)):
            cases = [(motion, hunt.intensity(rung) / self._sizes[motion]) for motion, rung in wanted.items()]
            rounds.append(found := self._shaken(method, cases))
            for (motion, rung), (_, _, _, drift) in zip(wanted.items(), found.drifts(self.structure), strict=True):
                traces[motion][rung] = drift
        return joined(rounds), traces

    def _next(self, traces: Traces, guides: Traces, runs: int) -> Iterator[tuple[GroundMotion, int]]:
        for motion, trace in traces.items():
            if (rung := hunt.next_rung(trace, guides.get(motion, {}), self.limits, runs)) is not None:
                yield motion, rung

    def _shaken(self, method: Method | None, cases: Sequence[tuple[GroundMotion, float]]) -> Findings:
        if method is None:
            return run_tha(self.structure, cases)
        metres, span = self.structure.model.metres, self._span

        def case(motion: GroundMotion, scale: float) -> tuple[Case, float]:
            suffix, suite = f" {motion.name}", Suite(span.records)
            return Case(self.structure, motion.scaled(scale / metres), span.strongest, suffix, suite=suite), scale

        found = run_cases(self.structure, method, (case(*one) for one in cases), len(cases))[0]
        kept = [rows for rows in found.rows if rows[0] in ("histories", "modal_coordinates")]
        return Findings(found.outcomes, found.peaks, kept, notes=found.notes)

    @cached_property
    def _sizes(self) -> dict[GroundMotion, float]:
        """Each motion's own intensity."""
        sizes = {motion: float(motion.psa(self.structure.periods.first)) for motion in self.shaking.records}
        for motion in (motion for motion, size in sizes.items() if not size):
            raise InputError(f"{motion.name} cannot be scaled: its intensity is zero. Leave it out.")
        return sizes

    @cached_property
    def _span(self) -> Shaking:
        """The records, in the model's units, over the intensities of a hunt. One reduced model is fitted for them all."""
        top = min(map(_weakening, self.structure.level)) or 1.0
        records = [motion.scaled(share * top / size) for motion, size in self._sizes.items() for share in SPAN]
        return replace(self.shaking, records=records, spectrum=None)


def _weakening(structure: Structure) -> float:
    """The intensity whose elastic displacement is where the first mode has lost a fifth of its strength, or drifts 10%."""
    mode, push = structure.fundamental, structure.first_mode_push
    drifts = np.array([structure.drifts.largest(np.abs(row)) for row in push.responses])
    sound = (push.factor >= 0.8 * np.maximum.accumulate(push.factor)) & (drifts <= 0.1)
    last = max(int(np.append(sound, False).argmin()) - 1, 0)
    return abs(float(mode.coordinate(push.displacements[last]))) * mode.omega**2


def _ended(trace: hunt.Trace) -> bool:
    low, high = hunt.bracket(trace, math.inf)
    return low > -math.inf and (high < math.inf or trace[int(low)] > 0.1)
