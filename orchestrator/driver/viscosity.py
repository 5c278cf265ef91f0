"""Damping that no matrix holds: that of dampers, viscous materials and damping objects."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground_motions import G
from ground_motions.units import Array
from models import Model

from .analysis import Analysis, Run
from .domain import LINEAR, NEWMARK, Domain, Strategy
from .modes import Mass

STEPS, CYCLES = 24, 2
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
    """Whether any element resists velocity. Those that count time instead can be known only by name."""
    for name, *arguments in domain.model.commands:
        if name == "damping" or (
            name == "uniaxialMaterial" and re.search("(?i)visc|damper|maxwell", arguments[0])
        ):
            return True
    domain.ops.rayleigh(0.0, 0.0, 0.0, 0.0)  # a node's reaction always includes its own part of that
    velocity, powers = shapes.sum(axis=0), []
    speed = (
        1 / np.abs(velocity).max() / domain.model.metres
    )  # 1 m/s, beside which an element's tolerance is nothing
    for factor in (0.0, speed):
        domain.assign("setNodeVel", factor * velocity)
        domain.prepare("Static", ("LoadControl", 1.0), LINEAR)  # it hardly moves, but elements see the velocity
        domain.analyze(1)
        domain.ops.reactions()
        powers.append(velocity @ domain.gather("nodeReaction") / speed)
    return bool(powers[1] - powers[0] > 2e-4 * omega[0])  # more than 0.01% of critical


def ring_down(domain: Domain, mass: Mass, omega: Array, shapes: Array) -> Array:
    """Each mode's ratio in a free vibration with no Rayleigh damping; NaN where that depends on the amplitude."""
    domain.ops.rayleigh(0.0, 0.0, 0.0, 0.0)
    rest, ratios = domain.gather("nodeDisp"), []
    for frequency, shape in zip(omega, shapes, strict=True):
        speed = GENTLE / domain.model.metres / frequency / np.abs(shape).max()
        weak, strong = (_decay(domain, rest, mass @ shape, frequency, k * speed * shape) for k in (1, 10))
        ratios.append(max(strong, 0.0) if abs(strong - weak) < 0.1 * abs(strong) + 1e-4 else np.nan)
    return np.array(ratios)


def _decay(domain: Domain, rest: Array, inertia: Array, omega: float, velocity: Array) -> float:
    """ζ of the q̈ + 2ζωq̇ + kq = constant that fits the modal coordinate best."""
    for setter, values in (("setNodeDisp", rest), ("setNodeVel", velocity), ("setNodeAccel", 0 * rest)):
        domain.assign(setter, values)
    tolerance = 1e-5 * np.abs(velocity).max() / omega * domain.model.metres
    domain.prepare("Transient", NEWMARK, Strategy(1, ("KrylovNewton",), 50, tolerance))
    motion = []
    for _ in range(STEPS * CYCLES):
        if not domain.analyze(1, 2 * np.pi / omega / STEPS):
            return np.nan
        now = (
            domain.gather("nodeDisp") - rest,
            domain.gather("nodeVel") / omega,
            domain.gather("nodeAccel") / omega**2,
        )
        motion.append([inertia @ part / (inertia @ velocity / omega) for part in now])
    q, rate, acceleration = np.array(motion)[STEPS // 4 :].T  # a damper's spring first has to take up its load
    return float(np.linalg.lstsq(np.column_stack([2 * rate, q, np.ones_like(q)]), -acceleration, rcond=None)[0][0])
