"""What a method is given, and what it returns.

A method makes three choices: the load patterns to `push`, the rule by which to `find` each target, and whether to
`combine` the targets or take their `envelope`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ground_motions import Record
from ground_motions.components import Components, GroundMotion, components_of
from ground_motions.errors import Doubt, choose
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models import Model

from ..post.bilinear import Bilinear
from ..post.capacity import BeyondCurve, Collapse, Curve, Diagram, NoEstimate, Pattern
from ..post.combination import combine
from ..post.modes import Mode
from ..post.outcomes import History
from ..structure import Structure


@dataclass(frozen=True, eq=False)
class Target:
    """The point of `curve` at which D is `displacement`; and the `period`, `damping` and `fit` that led there."""

    curve: Curve
    displacement: float
    period: float = np.nan
    damping: float = np.nan
    fit: Bilinear | None = None
    demand: Callable[[Array], Array] | None = None  # the reduced spectrum's pseudo-acceleration at given periods
    note: str = ""
    position: float = np.nan  # on the curve; it need be given only where D dips, and so does not fix it

    def __post_init__(self) -> None:
        if np.isnan(self.position):
            object.__setattr__(self, "position", self.curve.position(self.displacement))  # refused beyond the end

    def read(self, values: Array) -> Array:
        return self.curve.read(values, self.position)

    @property
    def responses(self) -> Array:
        """Every response at this point, signed, measured from the gravity state."""
        return self.read(self.curve.push.responses)


@dataclass(frozen=True, eq=False)
class Estimate:
    """`peaks` has a value for each response, NaN where the method has none. `tables` join the study's."""

    peaks: Array
    targets: Sequence[Target] = ()
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    history: History | None = None


@dataclass(frozen=True, eq=False)
class Suite(Demand):
    """Records taken together, by their mean spectrum."""

    records: Sequence[GroundMotion]
    name: str = "suite"
    _known: dict[bytes, Array] = field(default_factory=dict, init=False, repr=False)

    def psa(self, period: ArrayLike, damping: ArrayLike = 0.05) -> Array:
        key = np.array(np.broadcast_arrays(period, damping), float).tobytes() + bytes(np.ndim(period))
        if key not in self._known:  # each record's case asks for the same ordinates
            self._known[key] = np.mean([record.psa(period, damping) for record in self.records], axis=0)
        return self._known[key]

    def scaled(self, factor: float) -> Self:
        return replace(self, records=[record.scaled(factor) for record in self.records])

    @cached_property
    def along(self) -> list["Suite"]:
        """The suite of each component."""
        return [Suite(records) for records in zip(*map(components_of, self.records), strict=True)]


@dataclass(frozen=True, eq=False)
class Case:
    """One structure under one record or spectrum. `demand` is already scaled, and in the model's length unit."""

    structure: Structure
    demand: Demand
    strongest: Callable[[float, float], float]  # the study's largest Sa(T, ζ), so that one pushover serves all
    suffix: str = ""  # sets apart the names of patterns that depend on the demand
    notes: list[str] = field(default_factory=list)
    suite: Suite | None = None  # the study's records, at its largest scale

    @property
    def model(self) -> Model:
        return self.structure.model

    @property
    def modes(self) -> list[Mode]:
        """The chosen modes that the shaking excites."""
        return self.structure.modes

    @cached_property
    def psa(self) -> Array:
        """Aₙ: each mode's pseudo-acceleration, at its own damping."""
        return self.demand.psa([mode.period for mode in self.modes], [mode.damping for mode in self.modes])

    @property
    def modal_patterns(self) -> list[Pattern]:
        return [mode.pattern for mode in self.modes]

    @property
    def _parts(self) -> list[Self]:
        """The case along each shaken axis. A design spectrum acts in full along every one."""
        parts = self.structure.parts
        if len(parts) == 1:
            return [self]
        demands: Sequence[Demand] = (
            self.demand.along if isinstance(self.demand, Components | Suite) else [self.demand] * len(parts)
        )
        return [
            replace(self, structure=part, demand=demands[k], suite=self.suite and self.suite.along[k])
            for k, part in enumerate(parts)
        ]

    def note(self, text: str) -> None:
        """Add a line to the study's notes."""
        self.notes.append(text)

    def _note_fatigue(self, method: str) -> None:
        if any(command[:2] == ("uniaxialMaterial", "Fatigue") for command in self.model.commands):
            self.note(Doubt(f"{method} does not count every cycle, so it can miss a Fatigue material's fracture."))

    def pattern(self, alpha: ArrayLike, name: str) -> Pattern:
        """f = Σ αₙΓₙAₙMφₙ (Ohsaki and Zhang, Eq. 7), at a load factor of √Σ(αₙAₙ)².

        Its period and damping are the modes', weighted by the strain energy eₙ = (αₙΓₙAₙ/ωₙ)².
        """
        amplitude, modal = np.asarray(alpha, float) * self.psa, self.modal_patterns
        if np.count_nonzero(amplitude) == 1:
            single = modal[int(np.abs(amplitude).argmax())]
            return single if amplitude.sum() > 0 else single.reversed()
        weights = amplitude / np.linalg.norm(amplitude)
        energy = (weights * [mode.participation / mode.omega for mode in self.modes]) ** 2
        period = float(np.sqrt(np.average([mode.period**2 for mode in self.modes], weights=energy)))
        damping = float(np.average([mode.damping for mode in self.modes], weights=energy))
        shape = weights @ np.array([p.shape for p in modal])
        forces = weights @ np.array([p.forces for p in modal])
        return Pattern(name + self.suffix, shape, forces, period, damping)

    def push(self, patterns: Sequence[Pattern], diagram: Diagram | None = None) -> list[Curve]:
        """Each pattern's capacity curve; by default that of its equivalent oscillator."""
        pushovers = self.structure.pushovers
        new = [pattern for pattern in patterns if pattern not in pushovers]
        pushovers.reach([(p, 1.3 * self.strongest(p.period, p.damping)) for p in new])
        return [Curve.of(pushovers[pattern], diagram or self.structure.equivalent()) for pattern in patterns]

    def find(self, curves: Sequence[Curve], rule: Callable[[Curve], Target]) -> list[Target]:
        """Each curve's target by `rule`. A pushover is extended for as long as its target lies beyond it."""
        answers = [_answer(curve, rule) for curve in curves]
        while short := [answer for answer in answers if isinstance(answer, Curve)]:
            self.structure.pushovers.extend([curve.pattern for curve in short if not curve.final])
            answers = [_answer(self._renewed(one), rule) if isinstance(one, Curve) else one for one in answers]
        targets = [answer for answer in answers if isinstance(answer, Target)]
        if failures := [answer for answer in answers if isinstance(answer, NoEstimate)]:
            kind = Collapse if any(isinstance(failure, Collapse) for failure in failures) else NoEstimate
            raise kind(" ".join(map(str, failures)), targets)
        return targets

    def combine(self, peaks: ArrayLike) -> Array:
        """Signed modal peaks, a row a mode, by the study's rule; gravity counts once, as |r_g| + √Σrₙ²."""
        periods = [mode.period for mode in self.modes]
        damping = [mode.damping for mode in self.modes]
        return np.abs(self.structure.gravity) + combine(
            peaks, periods, damping, self.structure.settings.combination
        )

    def envelope(self, targets: Sequence[Target]) -> Array:
        """The largest size of each response at any of the targets."""
        return np.abs([self.structure.gravity + target.responses for target in targets]).max(axis=0)

    def both_ways(self, patterns: Sequence[Pattern]) -> list[Pattern]:
        """With their reverses if there is gravity, which makes the two senses differ."""
        return [*patterns, *(pattern.reversed() for pattern in patterns if self.model.has_gravity)]

    def _loading(self, loads: str) -> Self:
        """The case whose demand shapes the load patterns: this "record", or the "suite", to push once for all."""
        if (
            choose("loads", loads, {"record": False, "suite": True})
            and self.suite
            and isinstance(self.demand, Record)
        ):
            return replace(self, demand=self.suite, suffix=" suite")
        return self

    def _renewed(self, curve: Curve) -> Curve:
        diagram = curve.diagram
        if curve.turns_back and diagram.fallback:
            diagram = diagram.fallback
            fault = (
                f"Under pattern {curve.pattern.name} the control node reverses, or hardly moves, short of a target"
            )
            self.note(Doubt(f"{fault}. The modal coordinate serves there instead."))
        return Curve.of(self.structure.pushovers[curve.pattern], diagram)


def _answer(curve: Curve, rule: Callable[[Curve], Target]) -> Target | NoEstimate | Curve:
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
    why = "Its D turns back there." if curve.turns_back else curve.push.end
    kind = Collapse if curve.last and curve.push.collapsed else NoEstimate
    ending = f"the curve ends at D = {curve.displacement[-1]:.4g}"
    return kind(f"Pattern {curve.pattern.name}: capacity and demand never meet; {ending}. {why}")
