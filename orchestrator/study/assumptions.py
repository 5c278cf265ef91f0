"""Testing, on the structure at hand, what a static method takes for granted."""

from collections.abc import Iterator, Sequence

from ground_motions.errors import Cause, Doubt

from ..methods.estimate import Target
from ..post.loops import loops
from ..post.modes import Mode
from ..structure import Structure
from ..structure.strength import backward_share

# These were calibrated on the benchmark buildings, to warn where a method was seen to err.
ALIKE = 0.1  # how far the strength one way may be from that the other way, as a share
THIN = 0.7  # of the damping that a method assumes, under which the model's loops are thin
LEAST_DUCTILITY = 1.5  # below it, and below the next, the loops' shape hardly matters
LEAST_DAMPING = 0.05
STEPS_A_CYCLE = 24


def check_assumptions(structure: Structure, label: str, targets: Sequence[Target]) -> Iterator[Doubt]:
    """Doubts about the method `label`, from all its `targets`, along each horizontal axis."""
    for part in structure.horizontal_parts:
        own = [target for target in targets if target.curve.push.along == part.along]
        yield from _check_symmetry(part, label, own)
        yield from _check_loop_damping(part, label, own)


def _check_symmetry(structure: Structure, label: str, targets: Sequence[Target]) -> Iterator[Doubt]:
    """A method that pushes one way takes the structure to be alike the other. Test that on the fundamental mode."""
    if not targets or any(target.curve.pattern.reverse_of for target in targets):
        return
    mode = structure.fundamental
    share = backward_share(structure, mode, max(abs(_coordinate(mode, target)) for target in targets))
    if abs(share - 1) > ALIKE:
        yield Doubt(
            Cause.METHOD_RANGE,
            f"{label} pushes one way only, but the other way the structure has {share:.0%} of that strength at the "
            "largest target. Check it against THA.",
        )


def _check_loop_damping(structure: Structure, label: str, targets: Sequence[Target]) -> Iterator[Doubt]:
    """A bilinear oscillator has fat loops. Test that by one cycle of the fundamental mode, at its median target."""
    mode = structure.fundamental
    own = [target for target in targets if target.curve.pattern.name == mode.number]
    bilinear = [
        target for target in own if target.fit and not target.demand
    ]  # those with a demand read a spectrum
    if not bilinear or structure.dynamics.viscous:
        return
    target = sorted(bilinear, key=lambda one: one.displacement)[len(bilinear) // 2]
    assert target.fit
    d, a = target.curve.point(target.position)
    assumed = target.fit.loop_damping(d, a) if a > 0 else 0.0
    if d < LEAST_DUCTILITY * target.fit.yield_displacement or assumed < LEAST_DAMPING:
        return
    # It is rounded, so that like studies share it in a store.
    reach = float(f"{_coordinate(mode, target) * mode.omega**2:.2g}")
    ((push, _),) = structure.pushovers.cycle([(mode.pattern, [reach])], STEPS_A_CYCLE)
    measured = loops(push, mode.coordinate(push.displacements)).damping.max()
    if measured < THIN * assumed:
        yield Doubt(
            Cause.METHOD_RANGE,
            f"{label} assumes loops worth {assumed:.0%} damping, but one cycle of the model gives {measured:.0%}, so it "
            "is likely to err low. Use coupled, or mpa:oscillator=cyclic.",
        )


def _coordinate(mode: Mode, target: Target) -> float:
    """The mode's Dₙ at a target."""
    return float(mode.coordinate(target.read(target.curve.push.displacements)))
