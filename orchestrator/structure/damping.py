"""The damping that THA is given, and the ratio that it really gives each mode."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models import Damping, Model
from models.commands import Command
from models.damping import is_damping

MODES_DAMPED = 300  # by "every mode"


def measuring(damping: Damping) -> tuple[Command, ...]:
    """The commands under which φᵀCφ is measured: C = K₀ for Rayleigh damping, which is scaled afterwards."""
    return (("rayleigh", 0.0, 0.0, 1.0, 0.0),) if damping.kind == "rayleigh" else _viscous(damping)


@dataclass(frozen=True, eq=False)
class Acting:
    """`damping` on modes of frequencies `omega`, whose φᵀCφ was `measured`. `chosen` are the indices of those used."""

    damping: Damping
    omega: Array
    measured: Array
    chosen: Sequence[int]

    @property
    def anchors(self) -> list[int]:
        """The indices of the modes that are to have the ratio asked for."""
        if self.damping.kind != "rayleigh":
            return []
        if self.damping.modes or self.damping.periods:
            return [min(number, len(self.omega)) - 1 for number in self.damping.modes]
        return [self.chosen[0], self.chosen[-1]]

    @property
    def shares(self) -> Array:
        """Under Rayleigh damping, the part of each mode's stiffness that is damped."""
        return self.measured / self.omega**2

    @property
    def misses_elements(self) -> bool:
        """Whether elements that ignore Rayleigh damping hold much strain energy. Stiff hinge springs do not."""
        modes = self.anchors or self.chosen[:1]
        return self.damping.kind == "rayleigh" and self.damping.ratio > 0 and bool(self.shares[modes].min() < 0.8)

    @property
    def commands(self) -> tuple[Command, ...]:
        if self.damping.kind != "rayleigh":
            return _viscous(self.damping)
        a0, a1 = self._coefficients()
        return (("rayleigh", a0, 0.0, a1, 0.0),)

    @property
    def modal_ratios(self) -> tuple[float, ...]:
        if self.damping.kind == "modal" and self.damping.ratio:
            return (self.damping.ratio,) * max(len(self.omega), MODES_DAMPED)
        return next((command[1:] for command in self.damping.commands if command[0] == "modalDamping"), ())

    @property
    def ratios(self) -> Array:
        a0, a1 = self._coefficients() if self.damping.kind == "rayleigh" else (0.0, 1.0)
        modal = np.append(self.modal_ratios, np.zeros(len(self.omega)))[: len(self.omega)]
        zeta = (a0 + a1 * self.measured) / (2 * self.omega) + modal
        if zeta.min() < -1e-6:
            raise InputError(
                f"The script's damping is negative in mode {zeta.argmin() + 1}. Correct it, or give --damping."
            )
        return np.maximum(zeta, 0)

    def doubts(self, model: Model) -> Iterator[str]:
        """Wherever the damping that acts is not what the user is likely to think."""
        asked, zeta, first = self.damping.ratio, self.ratios, self.chosen[0]
        if self.damping.kind == "rayleigh" and self.shares[first] > 2:
            yield "Gravity alone leaves the model under half its initial stiffness: it has yielded, cracked or nearly buckled."
        if zeta[first] > 0.3:
            yield f"Mode {first + 1} has an implausible {zeta[first]:.0%} damping. Check the damping's factors."
        for k in self.anchors:
            if abs(zeta[k] - asked) > 0.05 * asked + 1e-9:
                yield f"Mode {k + 1} has {zeta[k]:.2%} damping, not the {asked:.2%} asked for."
        own = (*model.commands, *self.damping.commands) if self.damping.kind == "script" else ()
        regions = any(is_damping(c) and c[0] != "modalDamping" and (c[0], len(c)) != ("rayleigh", 5) for c in own)
        for a0, *betas in [command[1:5] for command in own if command[0] == "rayleigh" and not regions][-1:]:
            meant = (a0 / self.omega + sum(betas) * self.omega) / 2
            if short := [k for k in self.chosen if zeta[k] < 0.9 * meant[k]]:
                yield (
                    f"The script's Rayleigh damping would give mode {short[0] + 1} {meant[short[0]]:.2%}, but "
                    f"{zeta[short[0]]:.2%} acts: it misses what is defined after it, and trusses and springs without "
                    "-doRayleigh 1. THA and the methods both use what acts."
                )

    def _coefficients(self) -> tuple[float, float]:
        """a₀ and a₁ of C = a₀M + a₁K₀, from a₀ + a₁·φᵀK₀φ = 2ζω at both anchors; or at the first, if not both can be."""
        points = [(self.omega[k], self.measured[k]) for k in self.anchors]
        points += [(2 * np.pi / period, (2 * np.pi / period) ** 2) for period in self.damping.periods]
        (w1, k1), (w2, k2), zeta = points[0], points[-1], self.damping.ratio
        if k1 < 1e-3 * w1**2:  # no stiffness is damped
            return float(2 * zeta * w1), 0.0
        repeated = abs(w2 / w1 - 1) < 1e-3 or k2 == k1  # then half comes from each part
        a1 = zeta * w1 / k1 if repeated else np.clip(2 * zeta * (w2 - w1) / (k2 - k1), 0, 2 * zeta * w1 / k1)
        return float(2 * zeta * w1 - a1 * k1), float(a1)


def _viscous(damping: Damping) -> tuple[Command, ...]:
    """Modal damping replaces whatever Rayleigh damping stands among a model's own commands."""
    if damping.kind == "modal":
        return (("rayleigh", 0.0, 0.0, 0.0, 0.0),)
    return tuple(command for command in damping.commands if command[0] != "modalDamping")
