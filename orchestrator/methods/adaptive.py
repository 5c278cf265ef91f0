"""Displacement-based adaptive pushover (Antoniou and Pinho 2004), with the target of Casarotti and Pinho 2007."""

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array

from ..post.capacity import BeyondCurve, Curve, Diagram, NoEstimate, Push
from .case import Case, Estimate
from .linearisation import capacity_spectrum


def adaptive(case: Case, behaviour: str | float = "A") -> Estimate:
    """Impose floor displacements in the shape that the current modes call for, up to the capacity spectrum point.

    The oscillator follows the deformed shape: D = Σmu²/Σmu and A = V/M*, with M* = (Σmu)²/Σmu². `behaviour` is
    ATC-40's type, or κ itself.
    """
    structure, first = case.structure, case.structure.fundamental
    if not case.model.floors:
        raise InputError("adaptive imposes the floors' displacements, so it needs storeys. Give --floors.")
    mass = structure.dynamics.influences[structure.axis]

    def convert(push: Push) -> tuple[Array, Array]:
        moves = push.displacements[1:]
        linear, square = moves @ mass, moves**2 @ mass
        return np.append(0, square / linear), np.append(0, push.base_shear[1:] * square / linear**2)

    elastic = float(case.demand.sd(first.period, first.damping)) * structure.control_per_unit(first.pattern)
    for reach in (1.6, 5, 15):
        push = structure.adaptive(f"adaptive{case.suffix}", case.demand, reach * elastic)
        curve = Curve.of(push, Diagram("adaptive", convert, dips=True))
        try:
            target = capacity_spectrum(curve, case.demand, first.damping, behaviour, 0.5)
            return Estimate(case.envelope([target]), [target])
        except BeyondCurve:
            if push.end:
                break
    raise NoEstimate(
        f"Capacity and demand never meet; the curve ends at D = {curve.displacement[-1]:.4g}. {push.end}"
    )
