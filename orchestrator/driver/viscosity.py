"""Damping that no matrix holds: that of dampers, viscous materials and damping objects."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions import G
from ground_motions.units import Array
from models import Model

from .analysis import Analysis, Run
from .domain import Domain
from .modes import Mass
from .strategies import LINEAR, NEWMARK, Strategy

STEPS_A_CYCLE = 24
CYCLES = 2
GENTLE = 1e-4 * G  # the acceleration of the weaker test, m/s²; the other is ten times as strong


@dataclass(frozen=True, eq=False)
class RingDown(Analysis):
    """The damping ratio that viscous parts give each of the mass-normalised `shapes`, of frequencies `omega`."""

    model: Model
    omega: Array
    shapes: Array

    def run(self, folder: Path) -> Run:
        domain = Domain(self.model)
        return Run(arrays={"ratios": ring_down(domain, Mass(domain, domain.mesh()), self.omega, self.shapes)})


def is_viscous(domain: Domain, omega: Array, shapes: Array) -> bool:
    """Whether any element resists velocity in the modes `shapes`, of frequencies `omega`.

    Materials that count time, instead of asking for the velocity, can be known only by their names in OpenSees.
    """
    for name, *arguments in domain.model.commands:
        if name == "damping":
            return True
        if name == "uniaxialMaterial" and re.search("(?i)visc|damper|maxwell", arguments[0]):
            return True
    domain.ops.rayleigh(0.0, 0.0, 0.0, 0.0)  # a node's reaction always includes its own part of that
    shape = shapes.sum(axis=0)
    speed = 1 / np.abs(shape).max() / domain.model.metres  # 1 m/s, beside which an element's tolerance is nothing
    resistance = []  # φᵀf per unit speed, at rest and then in motion
    for factor in (0.0, speed):
        domain.assign("setNodeVel", factor * shape)
        domain.prepare("Static", ("LoadControl", 1.0), LINEAR)  # it hardly moves, but elements see the velocity
        domain.analyze(1)
        domain.ops.reactions()
        resistance.append(shape @ domain.gather("nodeReaction") / speed)
    return bool(resistance[1] - resistance[0] > 2e-4 * omega[0])  # more than 0.01% of critical


def ring_down(domain: Domain, mass: Mass, omega: Array, shapes: Array) -> Array:
    """Each mode's damping ratio in a free vibration with no Rayleigh damping; NaN where it depends on the amplitude."""
    domain.ops.rayleigh(0.0, 0.0, 0.0, 0.0)
    rest = domain.gather("nodeDisp")
    ratios = []
    for frequency, shape in zip(omega, shapes, strict=True):
        speed = GENTLE / domain.model.metres / frequency / np.abs(shape).max()
        weak = _decay(domain, rest, mass @ shape, frequency, speed * shape)
        strong = _decay(domain, rest, mass @ shape, frequency, 10 * speed * shape)
        linear = abs(strong - weak) < 0.1 * abs(strong) + 1e-4
        ratios.append(max(strong, 0.0) if linear else np.nan)
    return np.array(ratios)


def _decay(domain: Domain, rest: Array, inertia: Array, omega: float, velocity: Array) -> float:
    """The ζ of q̈ + 2ζωq̇ + kq = constant that best fits one mode's free vibration; NaN if that does not converge.

    It starts from the displacements `rest` at this `velocity`. `inertia` is Mφ, which gives the modal coordinate q.
    """
    domain.assign("setNodeDisp", rest)
    domain.assign("setNodeVel", velocity)
    domain.assign("setNodeAccel", 0 * rest)
    tolerance = 1e-5 * np.abs(velocity).max() / omega * domain.model.metres
    domain.prepare("Transient", NEWMARK, Strategy(1, ("KrylovNewton",), 50, tolerance))
    amplitude = inertia @ velocity / omega
    motion = []  # q, q̇/ω and q̈/ω², over the amplitude
    for _ in range(STEPS_A_CYCLE * CYCLES):
        if not domain.analyze(1, 2 * np.pi / omega / STEPS_A_CYCLE):
            return np.nan
        displacement = domain.gather("nodeDisp") - rest
        vectors = [displacement, domain.gather("nodeVel") / omega, domain.gather("nodeAccel") / omega**2]
        motion.append([inertia @ vector / amplitude for vector in vectors])
    q, rate, acceleration = np.array(motion)[STEPS_A_CYCLE // 4 :].T  # a damper's spring first takes up its load
    factors, *_ = np.linalg.lstsq(np.column_stack([2 * rate, q, np.ones_like(q)]), -acceleration, rcond=None)
    return float(factors[0])
