"""What the nonlinear static procedures of codes share: one load pattern, and a rule for its target."""

from collections.abc import Callable, Mapping, Sequence

from ground_motions import DesignSpectrum
from ground_motions.errors import Cause, InputError

from ..post.capacity import Curve, PatternName
from ..post.strength import is_weakened
from .case import Case
from .estimate import Estimate, Target

LoadPattern = int | PatternName  # a mode's number, or a pattern's name
CODE_DAMPING = 0.05


def single_pushover(
    case: Case, pattern: LoadPattern, rule: Callable[[Curve], Target], own_shape: bool = False
) -> Estimate:
    """The responses at the target that `rule` finds on one pushover, or the worse of its two senses under gravity.

    The curve is that of the first mode's oscillator, whatever the `pattern`; or, with `own_shape`, the pattern's.
    """
    load = case.patterns.named(pattern, case.demand, case.suffix)
    first = case.fundamental.pattern
    by_first_mode = not own_shape and load.name != first.name
    if by_first_mode and isinstance(load.name, int):
        raise InputError(
            f"This procedure measures by mode {first.name}, so it cannot push mode {load.name}. Use mpa for that."
        )
    diagram = case.diagrams.equivalent(first if by_first_mode else None)
    targets = case.find(case.push(case.both_ways([load]), diagram), rule)
    return Estimate(case.envelope(targets), targets)


def note_range(case: Case, method: str, targets: Sequence[Target], beyond: Mapping[str, bool]) -> None:
    """Doubt an estimate for each reason in `beyond` that holds. No code's rule covers a loss of much strength, either."""
    reasons = [reason for reason, holds in beyond.items() if holds]
    if any(map(_lies_where_weakened, targets)):
        reasons.append("a target lies where a fifth of the strength is gone, so the structure may be unstable")
    for reason in reasons:
        case.doubt(
            f"{method} is used beyond its range: {reason}. See `targets`, and check it against THA.",
            Cause.METHOD_RANGE,
        )


def note_damping(case: Case, method: str) -> None:
    """Doubt a code's procedure that reads a design spectrum at the model's own damping, if that is not the code's."""
    own = case.fundamental.damping
    if case.damping is None and isinstance(case.demand, DesignSpectrum) and abs(own - CODE_DAMPING) > 0.0025:
        case.doubt(
            f"{method} reads the design spectrum at the model's own {own:.1%} damping, and not at the 5% that codes "
            f"draw it for, so its demand is {'higher' if own < CODE_DAMPING else 'lower'} than the code's. To take 5%, "
            f"write {method}:damping=0.05.",
            Cause.DAMPING,
        )


def ductility(target: Target) -> float:
    """A target's D over its fit's Dy, or 0 if it has no fit."""
    return target.displacement / target.fit.yield_displacement if target.fit else 0.0


def _lies_where_weakened(target: Target) -> bool:
    acceleration = target.curve.acceleration
    return bool(is_weakened(target.read(acceleration), acceleration[: int(target.position) + 1].max()))
