"""Incremental dynamic analysis: each record is scaled up until the structure collapses."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ground_motions import InputError
from ground_motions.components import GroundMotion

from ..methods import MPA, THA, Coupled, Method
from ..methods.suite import Suite
from ..post import fragility, hunt
from ..post.capacity import leading_count
from ..post.strength import is_weakened
from ..structure import Structure
from ..structure.drifts import PLAUSIBLE_DRIFT
from ..structure.reductions import Reductions
from .cases import CaseMaker, Load
from .estimates import Prepared
from .findings import Findings, joined
from .limit_states import LimitState
from .shaking import Shaking

CHEAP_RUNS = 20  # a record, by a method that does not shake the full model
# The intensities that a reduced model is fitted for, as shares of the one that weakens the structure. They were
# calibrated on the steel benchmark.
SPAN = (1 / 8, 1 / 4, 1 / 2, 1)

# For each record: its largest drift at each rung of intensity, and then its demand over capacity in each limit state.
Traces = dict[GroundMotion, list[dict[int, float]]]


def require_records_one_by_one(methods: Mapping[str, Method]) -> dict[str, Method]:
    """The methods, with THA first, once each is known to run record by record."""
    for label, method in methods.items():
        if "records" not in method.takes or method.on not in (None, "records"):
            raise InputError(f"{label} does not run record by record. Use tha, quick-tha, coupled or mpa.")
    return dict(sorted(methods.items(), key=lambda item: item[0] != THA.name))


class Hunt:
    """The search for each record's collapse, its drift `limits` and its limit `states`, in at least `runs` runs a record.

    Its `maker` has the records over the intensities that a hunt visits as its suite, so one reduced model serves all.
    `traces` has those of each method so far, by its label.
    """

    def __init__(
        self,
        structure: Structure,
        shaking: Shaking,
        limits: Sequence[float],
        states: Sequence[LimitState],
        runs: int,
    ) -> None:
        self.structure = structure
        self.limits = limits
        self.states = states
        self.no_traces: list[dict[int, float]] = [{} for _ in range(1 + len(states))]
        self.runs = runs
        self.traces: dict[str, Traces] = {}
        self._prepared: dict[str, Prepared] = {}
        self._labels: list[tuple[Method, str]] = []
        self.intensities = {motion: float(motion.psa(structure.periods.first)) for motion in shaking.records}
        for motion, intensity in self.intensities.items():
            if not intensity:
                raise InputError(f"{motion.name} cannot be scaled: its intensity is zero. Leave it out.")

        top = min(map(_weakening_intensity, structure.horizontal_parts)) or 1.0  # in the model's units
        records = [motion.scaled(share * top / own) for motion, own in self.intensities.items() for share in SPAN]
        strongest = replace(shaking, records=records, spectrum=None).strongest
        reductions = Reductions(to_a_fall=any(map(_weakens, structure.horizontal_parts)))
        self.maker = CaseMaker(structure, Suite(records), strongest, reductions)

    def run(self, methods: Mapping[str, Method]) -> Findings:
        """Trace every record by each method, from the cheapest. Each that shakes the full model is guided by the last."""
        found = {}
        guides: Traces | None = None
        for label, method in sorted(methods.items(), key=lambda item: item[1].cost):
            if method.cost:
                guides = self.guides() if guides is None else guides
            found[label] = self.trace(label, method, list(self.intensities), guides or {})
            if method.cost:
                guides = self.traces[label]
        return joined(found[label] for label in methods)

    def guides(self) -> Traces:
        """For each record, `coupled`'s trace if no failed run has cut that short, and otherwise MPA's."""
        guides = {motion: trace for motion, trace in self._traces_by(Coupled()).items() if is_complete(trace[0])}
        if len(guides) < len(self.intensities):
            guides = self._traces_by(MPA()) | guides
        return guides

    def capacities(self, traces: Sequence[hunt.Trace]) -> dict[float | str, fragility.Capacity]:
        """One record's capacity for each of the states and the limits, and then for collapse."""
        drifts, *ratios = ({hunt.intensity(rung): value for rung, value in trace.items()} for trace in traces)
        found = {state.name: fragility.capacity(own, 1.0) for state, own in zip(self.states, ratios, strict=True)}
        found |= {limit: fragility.capacity(drifts, limit) for limit in self.limits}
        return found | {fragility.COLLAPSE: fragility.capacity(drifts, hunt.COLLAPSE)}

    def trace(self, label: str, method: Method, motions: Sequence[GroundMotion], guides: Traces) -> Findings:
        """Hunt by one method under these `motions`, unless it has already, and add their `traces`.

        Each round runs every record's next intensity, so that they share the workers.
        """
        if label not in self._prepared:
            self._prepared[label] = Prepared(label, method, self.maker)
            self._labels.append((method, label))
        prepared = self._prepared[label]
        known = self.traces.setdefault(label, {})
        traces: Traces = {motion: deepcopy(self.no_traces) for motion in motions if motion not in known}
        known |= traces
        runs = self.runs if method.cost else max(self.runs, CHEAP_RUNS)
        rounds = []
        while rungs := self._next_rungs(traces, guides, runs):
            loads = [
                Load(motion, hunt.intensity(rung) / self.intensities[motion], f" {motion.name}")
                for motion, rung in rungs.items()
            ]
            found = prepared.run(loads, checked=False)
            for index, measure in enumerate(
                [self.structure.drifts.largest, *(state.ratio for state in self.states)]
            ):
                for (motion, rung), (_, value) in zip(rungs.items(), found.measured(measure), strict=True):
                    traces[motion][index][rung] = value
            # The targets and curves of so many runs would only bury the answer.
            histories = [(name, table) for name, table in found.rows if name in ("histories", "modal_coordinates")]
            rounds.append(Findings(found.outcomes, found.peaks, histories, notes=list(found.notes)))
        return joined([Findings(), *rounds])

    def _traces_by(self, method: Method) -> Traces:
        """A cheap method's traces. If the study does not have that method, they are made only to guide others."""
        for other, label in self._labels:
            if other == method:
                return self.traces[label]
        label = f"{method.label}, as a guide"
        self.trace(label, method, list(self.intensities), {})
        return self.traces[label]

    def _next_rungs(self, traces: Traces, guides: Traces, runs: int) -> dict[GroundMotion, int]:
        """The rung at which to run each record that is not yet done."""
        rungs = {}
        for motion, own in traces.items():
            (drifts, guide), *states = zip(own, guides.get(motion, self.no_traces), strict=True)
            rungs[motion] = hunt.next_rung(drifts, guide, self.limits, runs, states)
        return {motion: rung for motion, rung in rungs.items() if rung is not None}


def _weakens(structure: Structure) -> bool:
    """Whether the first mode's pushover loses a fifth of its strength."""
    factor = structure.first_mode_pushover.factor
    return bool(is_weakened(factor, np.maximum.accumulate(factor)).any())


def _weakening_intensity(structure: Structure) -> float:
    """The Sa whose elastic displacement is where the first mode has lost a fifth of its strength, or drifts by 10%."""
    mode = structure.fundamental
    push = structure.first_mode_pushover
    drifts = np.array([structure.drifts.largest(np.abs(row)) for row in push.responses])
    sound = ~is_weakened(push.factor, np.maximum.accumulate(push.factor)) & (drifts <= PLAUSIBLE_DRIFT)
    last = max(leading_count(sound) - 1, 0)
    return abs(float(mode.coordinate(push.displacements[last]))) * mode.omega**2


def is_complete(trace: hunt.Trace) -> bool:
    """Whether a trace has a run that stood, and goes on to collapse or past any plausible drift."""
    low, high = hunt.bracket(trace, hunt.COLLAPSE)
    return low > -math.inf and (high < math.inf or trace[int(low)] > PLAUSIBLE_DRIFT)
