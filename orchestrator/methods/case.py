"""What a method is given: one structure under one record or spectrum.

A static method makes three choices: the load patterns to `push`, the rule by which to `find` each target, and whether
to `combine` the targets or take their `envelope`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from ground_motions import InputError, Record
from ground_motions.components import Components, GroundMotion
from ground_motions.errors import Cause, Doubt
from ground_motions.scaling import Periods
from ground_motions.spectrum import Demand
from ground_motions.spelling import give_records, option
from ground_motions.units import Array
from models import Model
from models.mesh import Mesh

from ..post.capacity import BeyondCurve, Collapse, Curve, Diagram, NoEstimate, Pattern, PushoverResult
from ..post.combination import combine
from ..post.modes import Mode
from ..post.outcomes import Status
from ..structure import Settings, Structure, tha, time_step
from ..structure.adaptive import adaptive_pushover
from ..structure.diagrams import Diagrams
from ..structure.patterns import Patterns
from ..structure.reductions import Reductions
from ..structure.responses import Responses
from ..structure.strength import collapse_reason
from .estimate import Answer, Estimate, Target
from .suite import Suite

if TYPE_CHECKING:
    from ..structure.reduction import Reduction

MARGIN = 1.3  # a pushover first goes this many times as far as the elastic demand, which most targets lie within


@dataclass(frozen=True, eq=False)
class Case:
    """One structure under one demand. Every value is in the model's units.

    Attributes:
        structure: what the members below read. A method needs none of it directly.
        demand: a record, a design spectrum or the records' mean spectrum, already scaled.
        strongest: the study's largest pseudo-acceleration at a period and a damping, so that one pushover serves all.
        suffix: what sets apart the names of patterns that depend on this demand.
        notes: the study's notes so far from this method.
        suite: all the study's records, at its largest scale.
        scale: the factor by which the study has multiplied this demand.
        unscaled: the demand before that, in m/s².
        reductions: the study's reduced models.
        damping: the ratio that the method gives every mode and pattern, in place of the model's own.
    """

    structure: Structure
    demand: Demand
    strongest: Callable[[float, float], float]
    suffix: str = ""
    notes: list[str] = field(default_factory=list)
    suite: Suite | None = None
    scale: float = 1.0
    unscaled: Demand | None = None
    reductions: Reductions = field(default_factory=Reductions)
    damping: float | None = None

    # What is shaken

    @property
    def model(self) -> Model:
        return self.structure.model

    @property
    def mesh(self) -> Mesh:
        """The model's nodes, elements, supports and ties. Vectors over the model follow its `dofs`."""
        return self.structure.mesh

    @property
    def settings(self) -> Settings:
        """The study's keywords, such as `histories` and `combination`."""
        return self.structure.settings

    @property
    def responses(self) -> Responses:
        """What the method is to estimate, with the table of their `labels`, `of_quantity` and `of_kind`."""
        return self.structure.responses

    @property
    def gravity(self) -> Array:
        """Gravity's part in each response that includes it, and zero in the others."""
        return self.structure.gravity

    # The shaking

    @property
    def axis(self) -> int:
        """The shaken axis, counted from 0. Of several, it is the first that is horizontal."""
        return self.structure.axis

    @property
    def vertical(self) -> bool:
        """Whether that axis is vertical."""
        return self.mesh.ndm > 1 and "xyz"[self.axis] == self.model.up

    @property
    def motion(self) -> GroundMotion:
        """The demand, for a method that needs it to be a record or a motion's components."""
        if isinstance(self.demand, Suite):
            raise InputError("This case is of the whole suite, which has no one motion. Use its `suite.records`.")
        if not isinstance(self.demand, GroundMotion):
            raise InputError(f"This method needs records. {give_records()}")
        return self.demand

    @property
    def parts(self) -> list[Self]:
        """The case along each shaken axis. A design spectrum acts in full along every one."""
        parts = self.structure.parts
        if len(parts) == 1:
            return [self]
        demands: Sequence[Demand] = [self.demand] * len(parts)
        if isinstance(self.demand, Components | Suite):
            demands = self.demand.along
        suites = self.suite.along if self.suite else [None] * len(parts)
        return [
            replace(self, structure=part, demand=demand, suite=suite, unscaled=None)
            for part, demand, suite in zip(parts, demands, suites, strict=True)
        ]

    def under(self, demand: Demand, suffix: str | None = None) -> Self:
        """The same structure under another `demand`, already scaled. A new `suffix` sets its patterns apart."""
        return replace(self, demand=demand, unscaled=None, suffix=self.suffix if suffix is None else suffix)

    # The modes

    @cached_property
    def modes(self) -> list[Mode]:
        """The chosen modes that the shaking excites."""
        if self.damping is None:
            return self.structure.modes
        return [replace(mode, damping=self.damping) for mode in self.structure.modes]

    @property
    def fundamental(self) -> Mode:
        """The one of those with most mass along the axis."""
        return next(mode for mode in self.modes if mode.number == self.structure.fundamental.number)

    @property
    def periods(self) -> Periods:
        """The `fundamental` period along each horizontal axis, and T₁ as `first`, in s."""
        return self.structure.periods

    @cached_property
    def psa(self) -> Array:
        """Aₙ: each mode's pseudo-acceleration, at its own damping."""
        return self.demand.psa([mode.period for mode in self.modes], [mode.damping for mode in self.modes])

    @property
    def modal_static(self) -> Array:
        """rₙˢᵗ, the responses to each mode's forces sₙ, of shape (modes, responses). Plastic ones are NaN."""
        return self.structure.modal_static

    @property
    def modal_peaks(self) -> Array:
        """rₙˢᵗAₙ, each mode's signed elastic peaks, of shape (modes, responses) (Chopra and Goel 2002, Eq. 16)."""
        return self.modal_static * self.psa[:, None]

    def modal_record(self, mode: Mode) -> Record:
        """The one record that shakes a mode's oscillator as all the motion's components do."""
        return self.structure.modal_record(mode, self.motion)

    # Load patterns

    @property
    def modal_patterns(self) -> list[Pattern]:
        """Each mode's forces sₙ = ΓₙMφₙ."""
        return [mode.pattern for mode in self.modes]

    @property
    def patterns(self) -> Patterns:
        """The patterns of codes, by `named` or `shaped`; the model's `levels`; and a `table` of loads."""
        return self.structure.patterns

    def pattern(self, alpha: ArrayLike, name: str) -> Pattern:
        """The pattern f = Σ αₙΓₙAₙMφₙ (Ohsaki and Zhang, Eq. 7), which it is at a load factor of √Σ(αₙAₙ)².

        Its period and damping are the modes', weighted by the strain energy eₙ = (αₙΓₙAₙ/ωₙ)².
        """
        amplitude = np.asarray(alpha, float) * self.psa
        modal = self.modal_patterns
        if np.count_nonzero(amplitude) == 1:
            single = modal[int(np.abs(amplitude).argmax())]
            return single if amplitude.sum() > 0 else single.reversed()
        weights = amplitude / np.linalg.norm(amplitude)
        energy = (weights * [mode.participation / mode.omega for mode in self.modes]) ** 2
        return Pattern(
            name + self.suffix,
            shape=weights @ np.array([pattern.shape for pattern in modal]),
            forces=weights @ np.array([pattern.forces for pattern in modal]),
            period=float(np.sqrt(np.average([mode.period**2 for mode in self.modes], weights=energy))),
            damping=float(np.average([mode.damping for mode in self.modes], weights=energy)),
        )

    def both_ways(self, patterns: Sequence[Pattern]) -> list[Pattern]:
        """The patterns, followed by their reverses if there is gravity, which makes the two senses differ."""
        reverses = [pattern.reversed() for pattern in patterns] if self.model.has_gravity else []
        return [*patterns, *reverses]

    # Static analyses

    @property
    def diagrams(self) -> Diagrams:
        """The ways to turn a pushover into a curve: `equivalent`, `modal` and `representative`."""
        return self.structure.diagrams

    def push(
        self, patterns: Sequence[Pattern], diagram: Diagram | None = None, factors: Sequence[float] | None = None
    ) -> list[Curve]:
        """Each pattern's capacity curve on `diagram`, which by default is that of its equivalent oscillator.

        A new pushover goes a little beyond the study's largest elastic demand; or, with load `factors`, beyond the
        displacement that each would give elastically.
        """
        pushovers = self.structure.pushovers
        if self.damping is not None:
            patterns = [replace(pattern, damping=self.damping) for pattern in patterns]
        if factors is None:
            new = [pattern for pattern in patterns if pattern not in pushovers]
            wanted = [(pattern, self.strongest(pattern.period, pattern.damping)) for pattern in new]
        else:
            wanted = list(zip(patterns, factors, strict=True))
        pushovers.push_at_least([(pattern, MARGIN * factor) for pattern, factor in wanted])
        return [Curve.of(self._pushed(pattern), diagram or self.diagrams.equivalent()) for pattern in patterns]

    def push_adaptively(self, name: str, roof: float) -> PushoverResult:
        """A pushover whose shape follows the modes as they change, until the roof has moved by `roof`."""
        return adaptive_pushover(self.structure, name + self.suffix, self.demand, self.modes, roof)

    def find(self, curves: Sequence[Curve], rule: Callable[[Curve], Target]) -> list[Target]:
        """Each curve's target by `rule`. A pushover is extended for as long as its target lies beyond it.

        If any curve has no target, this raises `NoEstimate`; or `Collapse`, if that is why.
        """
        answers = [_apply(rule, curve) for curve in curves]
        while short := [answer for answer in answers if isinstance(answer, Curve)]:
            self.structure.pushovers.extend([curve.pattern for curve in short if not curve.final])
            answers = [_apply(rule, self._longer(one)) if isinstance(one, Curve) else one for one in answers]
        targets = [answer for answer in answers if isinstance(answer, Target)]
        failures = [answer for answer in answers if isinstance(answer, NoEstimate)]
        if failures:
            kind = Collapse if any(isinstance(failure, Collapse) for failure in failures) else NoEstimate
            raise kind(" ".join(map(str, failures)), targets)
        return targets

    def linear(self, patterns: Sequence[Pattern]) -> Array:
        """The linear responses at a load factor of 1, of shape (patterns, responses). Plastic ones are NaN."""
        return self.structure.statics.linear(patterns)

    def stress_law(self, materials: Array, stresses: Array) -> Array:
        """What each of the `materials`, by its tag, gives at the strain that would give `stresses` elastically."""
        return self.structure.statics.stress_law(materials, stresses)

    # Analyses in time

    @property
    def substeps(self) -> int:
        """How many steps THA takes for each sample of the motion."""
        return time_step.substeps(self.structure, self.motion)

    @property
    def shortest_period(self) -> float:
        """The shortest period that THA must follow, in s."""
        return time_step.shortest_period(self.structure)

    def reduced_model(self, mode: Mode | None = None) -> "Reduction":
        """The reduced model of the structure, or of one `mode`. It is fitted once, for the whole `suite`."""
        if not self.suite or not self.suite.records:
            raise InputError(f"A reduced model needs records. {give_records()}")
        return self.reductions.of(self.structure, self.suite.records, mode)

    @staticmethod
    def shake(
        cases: Sequence["Case"], share: int | None = None, quick: bool = False, run_on: bool = True
    ) -> list[Answer]:
        """THA of the full model for each of the `cases`, which run together on the study's workers.

        With `share`, only the part of the earthquake forces that belongs to the mode of that number acts. A `quick`
        THA takes one step a sample, and gives no history, accelerations or residual drifts. With `run_on`, a run
        goes on in free vibration for as long as it may yet fall.
        """
        if not len(cases):
            return []
        structure = cases[0].structure
        mode = next((mode for mode in structure.modes if mode.number == share), None)
        if share is not None and mode is None:
            raise InputError(
                f"Mode {share} is not among the chosen modes that are excited. Add it to {option('modes')}."
            )
        results = tha.shake(
            structure, [(case._unscaled_motion, case.scale) for case in cases], mode, quick, run_on
        )
        return [_as_answer(result) for result in results]

    # The answer

    def combine(self, peaks: ArrayLike) -> Array:
        """Signed modal `peaks`, of shape (modes, responses), combined by the study's rule, with gravity added once."""
        periods = [mode.period for mode in self.modes]
        damping = [mode.damping for mode in self.modes]
        return np.abs(self.gravity) + combine(peaks, periods, damping, self.settings.combination)

    def envelope(self, targets: Sequence[Target]) -> Array:
        """The largest size of each response at any of the targets."""
        return np.abs([self.gravity + target.responses for target in targets]).max(axis=0)

    def check_collapse(self, peaks: Array) -> None:
        """Raise `Collapse` if these peaks count as one, by the rule that THA is judged by."""
        if reason := collapse_reason(self.structure, peaks):
            raise Collapse(reason)

    def note(self, text: str) -> None:
        """Add a line to the study's notes."""
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, text: str, cause: Cause = Cause.OTHER) -> None:
        """Add a note that the user should not miss. It is also given as a warning."""
        self.note(Doubt(cause, text))

    @property
    def _unscaled_motion(self) -> GroundMotion:
        """The motion in m/s² at a scale of 1. THAs at many scales share one copy of it."""
        if isinstance(self.unscaled, GroundMotion):
            return self.unscaled
        return self.motion.scaled(self.model.metres / self.scale)

    def _pushed(self, pattern: Pattern) -> PushoverResult:
        """A pattern's pushover. Methods share that, but each has its own damping."""
        push = self.structure.pushovers[pattern]
        return replace(push, pattern=replace(push.pattern, damping=pattern.damping))

    def _longer(self, curve: Curve) -> Curve:
        """The curve once its pushover has been extended; or on its other diagram, if its D has turned back."""
        diagram = curve.diagram
        if curve.turns_back and diagram.fallback:
            diagram = diagram.fallback
            self.doubt(
                f"Under pattern {curve.pattern.name} the control node reverses, or hardly moves, short of a target. "
                "The modal coordinate serves there instead.",
                Cause.TARGET,
            )
        return Curve.of(self._pushed(curve.pattern), diagram)


def _apply(rule: Callable[[Curve], Target], curve: Curve) -> Target | NoEstimate | Curve:
    """The curve's target; or why it has none; or the curve itself, if a longer one may have."""
    try:
        if curve.last:
            return rule(curve)
    except BeyondCurve:
        pass
    except NoEstimate as error:
        return type(error)(f"Pattern {curve.pattern.name}: {error}")
    if not curve.final or (curve.turns_back and curve.diagram.fallback):
        return curve
    why = "Its D turns back there." if curve.turns_back else curve.push.message
    kind = Collapse if curve.last and curve.push.collapsed else NoEstimate
    ending = f"the curve ends at D = {curve.displacement[-1]:.4g}"
    return kind(f"Pattern {curve.pattern.name}: capacity and demand never meet; {ending}. {why}")


def _as_answer(result: tha.THAResult) -> Answer:
    if result.peaks is not None:
        return Estimate(
            result.peaks,
            history=result.history,
            retries=result.retries,
            message=result.message,
            extremes=result.extremes,
        )
    failure = (Collapse if result.status is Status.COLLAPSED else NoEstimate)(result.message)
    failure.status = result.status
    failure.retries = result.retries
    return failure
