"""Displacement-based adaptive pushover (Antoniou and Pinho 2004), with the target of Casarotti and Pinho 2007."""

from dataclasses import dataclass

import numpy as np

from ground_motions import InputError
from ground_motions.spelling import option
from ground_motions.units import Array

from ..post.capacity import BeyondCurve, Curve, Diagram, NoEstimate, PushoverResult
from .case import Case
from .estimate import Estimate
from .linearisation import Behaviour, capacity_spectrum
from .method import SPECTRUM_FIRST, AxisByAxis

REACHES = (1.6, 5, 15)  # times the roof's elastic displacement; each is tried if the last fell short of the target


@dataclass(frozen=True)
class Adaptive(AxisByAxis):
    """Impose floor displacements in the shape that the current modes call for, up to the capacity spectrum point.

    The oscillator follows the deformed shape: D = Σmu²/Σmu and A = V/M*, with M* = (Σmu)²/Σmu².

    Attributes:
        behaviour: ATC-40's structural behaviour type, or its κ itself.
    """

    behaviour: Behaviour = "A"

    name = "adaptive"
    title = "Adaptive"
    colour = 17
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        if not case.model.floors:
            raise InputError(
                f"adaptive imposes the floors' displacements, so it needs storeys. Give {option('floors')}."
            )
        first = case.fundamental
        mass = case.patterns.influence

        def convert(push: PushoverResult) -> tuple[Array, Array]:
            u = push.displacements[1:]
            mu = u @ mass
            mu_squared = u**2 @ mass
            return np.append(0, mu_squared / mu), np.append(0, push.base_shear[1:] * mu_squared / mu**2)

        elastic = float(case.demand.sd(first.period, first.damping)) * case.diagrams.control_per_unit(
            first.pattern
        )
        for reach in REACHES:
            push = case.push_adaptively("adaptive", roof=reach * elastic)
            curve = Curve.of(push, Diagram("adaptive", convert, dips=True))
            try:
                target = capacity_spectrum(curve, case.demand, first.damping, self.behaviour)
                return Estimate(case.envelope([target]), [target])
            except BeyondCurve:
                if push.ended:
                    break
        raise NoEstimate(
            f"Capacity and demand never meet; the curve ends at D = {curve.displacement[-1]:.4g}. {push.message}"
        )
