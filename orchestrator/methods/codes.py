"""What the nonlinear static procedures of codes share: one load pattern, and a rule for its target."""

from collections.abc import Callable

from ground_motions import InputError

from ..post.capacity import Curve
from .case import Case, Estimate, Target


def single_push(
    case: Case, pattern: int | str, rule: Callable[[Curve], Target], own_shape: bool = False
) -> Estimate:
    """The curve is that of the first mode's oscillator, whatever the pattern; or, with `own_shape`, the pattern's."""
    structure = case.structure
    load = structure.patterns.named(pattern, case.demand, case.suffix)
    first = structure.fundamental.pattern
    if isinstance(load.name, int) and load.name != first.name and not own_shape:
        raise InputError(
            f"This procedure measures by mode {first.name}, so it cannot push mode {load.name}. Use mpa for that."
        )
    diagram = structure.equivalent(None if own_shape or load.name == first.name else first)
    targets = case.find(case.push(case.both_ways([load]), diagram), rule)
    return Estimate(case.envelope(targets), targets)
