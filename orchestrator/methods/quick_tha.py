"""Quick THA: the full model under the part of a record that matters, at a long step. It is this project's own."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ground_motions import Oscillator, Record
from ground_motions.components import GroundMotion, components_of
from ground_motions.errors import InputError, require_positive
from ground_motions.excerpts import excerpt, resolved_period

from ..post.capacity import NoEstimate
from .case import Case
from .estimate import Answer, Estimate
from .fatigue import note_fatigue
from .linearisation import secant_period
from .method import BuiltIn
from .targets import oscillator_peak
from .tha import only_estimate

# These were calibrated on the benchmark buildings.
ONSET = (
    0.02  # of an oscillator's peak, at which the shaking starts to matter; what is left out errs by about as much
)
PAST = 0.7  # of its peak, below which its later cycles no longer matter
LENGTHENED = (1.5, 2.0)  # times the first period, as yielding makes it
FEWEST_STEPS = 20  # a period, at which Newmark's rule lengthens it by 0.8%


@dataclass(frozen=True)
class QuickTHA(BuiltIn):
    """THA of the full model under the strong part of each record, at a long step.

    Attributes:
        steps: how many it takes in a period of the fundamental mode, or in 1.3 s if that is less.
    """

    steps: float = 60.0

    name = "quick-tha"
    title = "Quick THA"
    colour = 14
    takes = ("records",)
    gives = ("strain",)
    all_components = True
    cost = 0.2

    def __post_init__(self) -> None:
        super().__post_init__()
        if require_positive("steps", self.steps) < FEWEST_STEPS:
            raise InputError(
                f"Under {FEWEST_STEPS} steps a period, THA's peaks mean little. Give more than {self.steps:g}."
            )

    def prepare(self, suite: Case) -> "QuickTHA":
        note_fatigue(suite, self.name)
        return self

    def estimate(self, case: Case) -> Estimate:
        return only_estimate(self.run([case]))

    def run(self, cases: Sequence[Case]) -> Iterable[Answer]:
        """Only THA itself may say that a structure collapses or fails, so it takes over wherever a quick run does."""
        shortened = [self._shortened(case) for case in cases]
        answers: dict[int, Answer] = {}
        for run_on in (False, True):
            group = [index for index, (_, to_the_end) in enumerate(shortened) if to_the_end is run_on]
            quick = [cases[index].under(shortened[index][0]) for index in group]
            answers |= zip(group, Case.shake(quick, quick=True, run_on=run_on), strict=True)
        doubtful = [index for index, answer in answers.items() if isinstance(answer, NoEstimate)]
        for index, answer in zip(doubtful, Case.shake([cases[index] for index in doubtful]), strict=True):
            if isinstance(answer, Estimate):
                answer = replace(
                    answer, history=None, message="The quick run gave no result, so this is THA's own."
                )
            answers[index] = answer
        return [answers[index] for index in range(len(cases))]

    def _shortened(self, case: Case) -> tuple[GroundMotion, bool]:
        """The strong part of the case's motion, faded in, with a sample for each step that is to be taken.

        Beside it is whether that part lasts to the motion's end, after which the structure may yet fall.
        """
        motion = case.motion
        records = components_of(motion)
        fundamental = case.periods.fundamental
        dt = resolved_period(fundamental, case.shortest_period) / self.steps
        dt = max(dt, motion.dt / case.substeps)  # never shorter than THA's own

        windows = [
            _strong_part(part, record) for part, record in zip(case.parts, records, strict=True) if record.pga
        ]
        start = min(start for start, _ in windows)
        end = max(end for _, end in windows)
        end += max(fundamental)
        return excerpt(motion, start, end, dt, lead=max(fundamental) / 2), bool(end >= records[0].time[-1])


def window(record: Record, periods: list[float]) -> tuple[float, float]:
    """When any 5%-damped oscillator of these `periods` starts, and when the last is past its strong cycles, in s."""
    sizes = np.abs([Oscillator(period).history(record).displacement for period in periods])
    share = (sizes / sizes.max(axis=1, keepdims=True)).max(axis=0)
    return float(record.time[share >= ONSET][0]), float(record.time[share >= PAST][-1])


def _strong_part(case: Case, record: Record) -> tuple[float, float]:
    """When the shaking along one axis starts to matter, and when it ends to, in s."""
    first = case.fundamental.period
    periods = [*(mode.period for mode in case.modes[:2]), *(first * factor for factor in LENGTHENED)]
    beside_horizontal = case.vertical and len(case.settings.direction) > 1
    secant = first if beside_horizontal else _period_at_target(case, record)
    if max(periods) < secant < math.inf:
        periods.append(secant)
    start, end = window(record, periods)
    return start, end + max(secant / 2 - first, 0)  # a long swing peaks well after the pulse that starts it


def _period_at_target(case: Case, record: Record) -> float:
    """The fundamental mode's secant period at its target, or infinity if it has none.

    An isolator's is many times its elastic period.
    """
    try:
        curves = case.push([case.fundamental.pattern])
        (target,) = case.find(curves, lambda curve: oscillator_peak(curve, [record]))
    except NoEstimate:
        return math.inf
    d, a = target.curve.point(target.position)
    return secant_period(d, a) if a > 0 else math.inf
