"""The damping that THA is given, and the ratio that it really gives each mode."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ground_motions.errors import Cause, Doubt, InputError
from ground_motions.spelling import option
from ground_motions.units import Array
from models import Damping, Model
from models.commands import Command
from models.damping import is_damping

MODES_DAMPED = 300  # by "every mode"; each costs time at every iteration of THA
MOSTLY_DAMPED = 0.8  # of a mode's stiffness. Stiff hinge springs leave out less than the rest, and trusses more.
PLAUSIBLE_DAMPING = 0.3  # even buildings with dampers seldom have more


def measuring_commands(damping: Damping) -> tuple[Command, ...]:
    """The commands under which φᵀCφ is measured. For Rayleigh damping that is C = K₀, which is scaled afterwards."""
    return (("rayleigh", 0.0, 0.0, 1.0, 0.0),) if damping.kind == "rayleigh" else _commands_as_given(damping)


@dataclass(frozen=True, eq=False)
class AppliedDamping:
    """The `damping` that was asked for, as it acts on modes of frequencies `omega`.

    `measured` is each mode's φᵀCφ under the `measuring_commands`, and `chosen` are the indices of the modes in use.
    """

    damping: Damping
    omega: Array
    measured: Array
    chosen: Sequence[int]

    @property
    def anchors(self) -> list[int]:
        """The indices of the modes that Rayleigh damping is to give the ratio that was asked for."""
        if self.damping.kind != "rayleigh":
            return []
        if self.damping.modes or self.damping.periods:
            return [min(number, len(self.omega)) - 1 for number in self.damping.modes]
        return [self.chosen[0], self.chosen[-1]]

    @property
    def damped_shares(self) -> Array:
        """Under Rayleigh damping, the share of each mode's stiffness that is damped."""
        return self.measured / self.omega**2

    @property
    def misses_elements(self) -> bool:
        """Whether elements that ignore Rayleigh damping hold much of the strain energy."""
        if self.damping.kind != "rayleigh" or not self.damping.ratio:
            return False
        return bool(self.damped_shares[self.anchors or self.chosen[:1]].min() < MOSTLY_DAMPED)

    @property
    def commands(self) -> tuple[Command, ...]:
        """The commands that give THA all of it but modal damping."""
        if self.damping.kind != "rayleigh":
            return _commands_as_given(self.damping)
        a0, a1 = self._coefficients()
        return (("rayleigh", a0, 0.0, a1, 0.0),)

    @property
    def modal_ratios(self) -> tuple[float, ...]:
        """The ratio that modal damping gives each mode, from the first."""
        if self.damping.kind == "modal" and self.damping.ratio:
            return (self.damping.ratio,) * max(len(self.omega), MODES_DAMPED)
        return next((command[1:] for command in self.damping.commands if command[0] == "modalDamping"), ())

    @property
    def ratios(self) -> Array:
        """Each mode's whole damping ratio."""
        a0, a1 = self._coefficients() if self.damping.kind == "rayleigh" else (0.0, 1.0)
        modal = np.append(self.modal_ratios, np.zeros(len(self.omega)))[: len(self.omega)]
        zeta = (a0 + a1 * self.measured) / (2 * self.omega) + modal
        if zeta.min() < -1e-6:
            raise InputError(
                f"The script's damping is negative in mode {zeta.argmin() + 1}. Correct it, or give {option('damping')}."
            )
        return np.maximum(zeta, 0)

    def doubts(self, model: Model) -> Iterator[Doubt]:
        """A doubt wherever the damping that acts is not what the user is likely to think."""
        asked = self.damping.ratio
        zeta = self.ratios
        first = self.chosen[0]
        if self.damping.kind == "rayleigh" and self.damped_shares[first] > 2:
            yield Doubt(
                Cause.MODEL,
                "Gravity alone leaves the model under half its initial stiffness: it has yielded, cracked or nearly buckled.",
            )
        if zeta[first] > PLAUSIBLE_DAMPING:
            implausible = f"Mode {first + 1} has an implausible {zeta[first]:.0%} damping."
            yield Doubt(Cause.DAMPING, f"{implausible} Check the damping's factors.")
        for k in self.anchors:
            if abs(zeta[k] - asked) > 0.05 * asked + 1e-9:
                yield Doubt(
                    Cause.DAMPING, f"Mode {k + 1} has {zeta[k]:.2%} damping, not the {asked:.2%} asked for."
                )
        meant = self._meant_by_script(model)
        short = [k for k in self.chosen if zeta[k] < 0.9 * meant[k]]
        if short:
            k = short[0]
            yield Doubt(
                Cause.DAMPING,
                f"The script's Rayleigh damping would give mode {k + 1} {meant[k]:.2%}, but {zeta[k]:.2%} acts: it "
                "misses what is defined after it, and trusses and springs without -doRayleigh 1. THA and the methods "
                "both use what acts.",
            )

    def _meant_by_script(self, model: Model) -> Array:
        """The ratios that the script's last `rayleigh` would give if it reached every element.

        They are zero if it has no such command, or damps some parts differently on purpose.
        """
        own = (*model.commands, *self.damping.commands) if self.damping.kind == "script" else ()
        damping = [command for command in own if is_damping(command) and command[0] != "modalDamping"]
        if not damping or any((command[0], len(command)) != ("rayleigh", 5) for command in damping):
            return np.zeros(len(self.omega))
        _, on_mass, *on_stiffness = damping[-1]
        return (on_mass / self.omega + sum(on_stiffness) * self.omega) / 2

    def _coefficients(self) -> tuple[float, float]:
        """a₀ and a₁ of C = a₀M + a₁K₀, from a₀ + a₁·φᵀK₀φ = 2ζω at both anchors.

        Where that would make either negative, only the first anchor gets the ratio.
        """
        points = [(self.omega[k], self.measured[k]) for k in self.anchors]
        points += [(2 * np.pi / period, (2 * np.pi / period) ** 2) for period in self.damping.periods]
        w1, k1 = points[0]
        w2, k2 = points[-1]
        zeta = self.damping.ratio
        if k1 < 1e-3 * w1**2:  # no stiffness is damped
            return float(2 * zeta * w1), 0.0
        if abs(w2 / w1 - 1) < 1e-3 or k2 == k1:  # the anchors are one, so half comes from each part
            a1 = zeta * w1 / k1
        else:
            a1 = np.clip(2 * zeta * (w2 - w1) / (k2 - k1), 0, 2 * zeta * w1 / k1)
        return float(2 * zeta * w1 - a1 * k1), float(a1)


def _commands_as_given(damping: Damping) -> tuple[Command, ...]:
    """The commands of a damping that needs no coefficients found. Modal damping replaces a model's own Rayleigh's."""
    if damping.kind == "modal":
        return (("rayleigh", 0.0, 0.0, 0.0, 0.0),)
    return tuple(command for command in damping.commands if command[0] != "modalDamping")
