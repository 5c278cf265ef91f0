"""A model's mass, modes and damping, for shaking along one axis."""

from dataclasses import fields, replace

import numpy as np
from scipy.sparse import csr_array

from ground_motions import InputError
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models import Model, rayleigh
from models.commands import GRAVITY, Command
from models.damping import Damping, as_damping, damped_throughout
from models.mesh import Mesh

from ..driver.eigen import Eigen
from ..driver.runner import Driver
from ..post.modes import Mode, alignment, dominant, groups, strain_energy
from .log import Log
from .settings import Settings

ENOUGH_MASS, ENOUGH_ENERGY = 0.9, 0.95
SEARCH = (12, 60, 240, 480)  # how many modes are sought, in turn, until they hold enough mass
UNIT_STIFFNESS: tuple[Command, ...] = (("rayleigh", 0.0, 0.0, 1.0, 0.0),)


class Dynamics:
    """`found` are all the modes computed, and `chosen` those that the methods use.

    Each mode's damping is measured in OpenSees, under the very `damping_commands` and `modal_ratios` that THA uses.
    Choosing modes by strain energy needs a `demand`.
    """

    def __init__(
        self,
        model: Model,
        settings: Settings,
        driver: Driver,
        log: Log,
        demand: Demand | None,
    ) -> None:
        self.model, self.settings, self.driver, self.log, self.demand = model, settings, driver, log, demand
        self.damping: Damping = as_damping(settings.damping or model.damping or rayleigh(0.05))
        self._search()
        if (
            self.damping.kind == "rayleigh"
            and self.damping.ratio
            and min(map(self._damped_share, self._anchors())) < 0.8
        ):
            self.model = replace(self.model, commands=damped_throughout(self.model.commands))
            log.warn(
                "Trusses and springs ignore Rayleigh damping unless told; it was switched on in them (-doRayleigh)."
            )
            self._search()
        self._damp()
        self._review()

    def _search(self) -> None:
        numbers = [] if isinstance(self.settings.modes, str) else list(self.settings.modes)
        least = max([*numbers, *self.damping.modes, 1])
        for count in (least,) if numbers else SEARCH:
            complete = self._solve(max(count, least))
            if complete or sum(mode.mass_ratio for mode in self.found) >= ENOUGH_MASS:
                break
        if max(numbers, default=0) > len(self.found):
            raise InputError(f"There is no mode {least}: the model has {len(self.found)}. Choose among those.")
        self.chosen = [self.found[number - 1] for number in numbers] or self._dominant()
        if not any(mode.excited for mode in self.chosen):
            raise InputError(
                f"Shaking along {self.settings.direction} excites none of the modes {numbers or 'found'}. Choose "
                "other --modes, or another --direction."
            )

    def _solve(self, count: int) -> bool:
        """Find at least `count` modes, and say whether that is all there are."""
        own = tuple(command for command in self.damping.commands if command[0] != "modalDamping")
        eigen = Eigen(self.model, count + 4, UNIT_STIFFNESS if self.damping.kind == "rayleigh" else own)
        arrays, axis = self.driver.require(eigen, "eigen").arrays, self.settings.axis
        if "unbalanced" in arrays:
            self.log.note(
                "The model is stressed before any load (prestress or body forces), so it was brought to rest first."
            )
            self.model = replace(self.model, commands=(*self.model.commands, GRAVITY))
            return self._solve(count)
        self.log.run("eigen")
        mesh = self.mesh = Mesh(*(arrays[item.name] for item in fields(Mesh)))
        if axis >= mesh.ndm:
            raise InputError(
                f"A {mesh.ndm}D model has no {self.settings.direction} axis. Choose another --direction."
            )
        self.mass = csr_array((arrays["mass"], tuple(arrays["mass_index"])), shape=(len(mesh.dofs),) * 2)
        self.influences = np.array([self.mass @ mesh.along(k) for k in range(mesh.ndm)])  # Mι, for each axis
        self.free = np.array(
            [mesh.along(k) * ~np.isin(mesh.dofs[:, 0], list(mesh.ground(k))) for k in range(mesh.ndm)]
        )
        # Lumped mass on a support never moves; consistent mass beside one partly does.
        lumped = self.mass.nnz == np.count_nonzero(self.mass.diagonal())
        self.totals = (
            (self.free if lumped else np.array([mesh.along(k) for k in range(mesh.ndm)])) * self.influences
        ).sum(axis=1)
        if not self.totals[axis] > 0:
            raise InputError(
                f"The model has no mass that moves along {self.settings.direction}. Choose another --direction."
            )
        self.tangled = bool(arrays["tangled"].size)
        if self.tangled:
            self.log.warn(
                f"Node {arrays['tangled'][0]} is constrained twice, in a chain, or to a partly fixed node, which the Transformation "
                "handler gets wrong, so constraints are held by penalties."
            )

        omega, complete = arrays["omega"], bool(arrays["complete"])
        turn = alignment(omega, arrays["shapes"], np.roll(self.influences, -axis, axis=0))
        kept = (
            len(omega)
            if complete
            else next(g[-1] + 1 for g in groups(omega) if g[-1] + 1 >= min(count, len(omega)))
        )
        self.measured = np.diag(turn @ arrays["damping"] @ turn.T)  # φᵀCφ
        self.found = []
        for index, shape in enumerate((turn @ arrays["shapes"])[:kept]):
            gamma = abs(float(shape @ self.influences[axis]))
            share = gamma**2 / float(self.totals[axis])
            self.found.append(Mode(index + 1, float(omega[index]), gamma, share, 0.05, shape, self.mass @ shape))
        return complete

    def _dominant(self) -> list[Mode]:
        if self.settings.modes == "mass":
            return dominant(self.found, [mode.mass_ratio for mode in self.found], ENOUGH_MASS)
        if self.demand is None:
            raise InputError("Choosing modes by strain energy needs a demand. Give --record or --spectrum.")
        energy = np.array(
            [strain_energy(m, float(self.demand.psa(m.period))) if m.excited else 0.0 for m in self.found]
        )
        return dominant(self.found, list(energy / (energy.sum() or 1)), ENOUGH_ENERGY)

    def _anchors(self) -> list[Mode]:
        if self.damping.modes or self.damping.periods:
            return [self.found[min(number, len(self.found)) - 1] for number in self.damping.modes] or self.chosen[
                :1
            ]
        return [self.chosen[0], self.chosen[-1]]

    def _damped_share(self, mode: Mode) -> float:
        """The share of a mode's stiffness on which stiffness-proportional damping acts."""
        return float(self.measured[mode.number - 1] / mode.omega**2)

    def _damp(self) -> None:
        omega = np.array([mode.omega for mode in self.found])
        viscous, damping = self.measured[: len(omega)], self.damping
        self.damping_commands = tuple(command for command in damping.commands if command[0] != "modalDamping")
        self.modal_ratios: tuple[float, ...] = next(
            (c[1:] for c in damping.commands if c[0] == "modalDamping"), ()
        )
        if damping.kind == "modal":
            self.modal_ratios = (damping.ratio,) * max(len(omega), 300) if damping.ratio else ()
        if damping.kind == "rayleigh":
            a0, a1 = self._coefficients()
            self.damping_commands, viscous = (("rayleigh", a0, 0.0, a1, 0.0),), a0 + a1 * viscous
        zeta = viscous / (2 * omega) + np.append(self.modal_ratios, np.zeros(len(omega)))[: len(omega)]
        if zeta.min() < -1e-6:
            raise InputError(
                f"The script's damping is negative in mode {zeta.argmin() + 1}. Correct it, or give --damping."
            )
        self.found = [replace(mode, damping=max(float(z), 0.0)) for mode, z in zip(self.found, zeta, strict=True)]
        self.chosen = [self.found[mode.number - 1] for mode in self.chosen]

    def _coefficients(self) -> tuple[float, float]:
        """a₀ and a₁ of C = a₀M + a₁K₀, from a₀ + a₁·φᵀK₀φ = 2ζω at both anchors."""
        zeta, by_period = self.damping.ratio, self.damping.periods and not self.damping.modes
        points = [(mode.omega, self.measured[mode.number - 1]) for mode in ([] if by_period else self._anchors())]
        points += [(2 * np.pi / period, (2 * np.pi / period) ** 2) for period in self.damping.periods]
        (w1, k1), (w2, k2) = points[0], points[-1]
        if abs(w2 / w1 - 1) < 1e-3:  # one frequency: half from each part
            return (float(zeta * w1), float(zeta * w1 / k1)) if k1 > 1e-3 * w1**2 else (float(2 * zeta * w1), 0.0)
        a1 = 2 * zeta * (w2 - w1) / (k2 - k1) if k2 != k1 else -1.0
        # Where both cannot be met, the first is.
        a1 = float(np.clip(a1, 0, 2 * zeta * w1 / k1 if k1 > 0 else None))
        return float(2 * zeta * w1 - a1 * k1), float(a1)

    def _review(self) -> None:
        log, first, held = self.log, self.chosen[0], sum(mode.mass_ratio for mode in self.chosen)
        listing = ", ".join(f"{mode.number} ({mode.damping:.2%})" for mode in self.chosen[:12])
        log.note(
            f"Modes used, with their damping: {listing}{', …' * (len(self.chosen) > 12)}; from {self.damping}."
        )
        if self.model.has_gravity:
            log.note("Modes are those of the gravity state, and displacements and shears are measured from it.")
        if held < ENOUGH_MASS:
            log.warn(
                f"The modes used hold only {held:.1%} of the mass along {self.settings.direction}, under 90%."
            )
        if not 0.005 < self.found[0].period < 30:
            log.warn(
                f"The first period, {self.found[0].period:.3g} s, is implausible. Check the units of mass and force."
            )
        if self.damping.kind == "rayleigh":
            if self._damped_share(first) > 2:
                log.warn(
                    "Gravity alone leaves the model under half its initial stiffness: it has yielded, cracked or nearly buckled."
                )
            for mode in (mode for mode in self._anchors() if not self.damping.periods or self.damping.modes):
                if abs(mode.damping - self.damping.ratio) > 0.05 * self.damping.ratio + 1e-9:
                    log.warn(
                        f"Mode {mode.number} has {mode.damping:.2%} damping, not the {self.damping.ratio:.2%} asked for."
                    )
        for _, a0, *betas in (command for command in self.damping.commands if command[0] == "rayleigh"):
            meant = [(a0 / mode.omega + sum(betas) * mode.omega) / 2 for mode in self.chosen]
            if any(mode.damping < 0.9 * zeta for mode, zeta in zip(self.chosen, meant, strict=True)):
                log.warn(
                    f"The script's Rayleigh damping would give mode {first.number} {meant[0]:.2%}, but "
                    f"{first.damping:.2%} acts: it misses what is defined after it, and trusses and springs without -doRayleigh 1. THA and "
                    "the methods both use what acts."
                )
        if any(map(_is_damper, self.model.commands)):
            log.warn(
                "The model has dampers of its own. They act in THA, but are not in the damping that the methods use."
            )

    def weights(self, mode: Mode) -> Array:
        """What turns displacements into Dₙ. Rows on supports are left out, since those never move."""
        return np.where(np.isin(np.arange(len(mode.shape)), self._held), 0.0, mode.inertia) / mode.participation

    @property
    def _held(self) -> list[int]:
        return [self.mesh.row[node, dof] for node, dof in self.mesh.supports.tolist()]


def _is_damper(command: Command) -> bool:
    if command[0] != "uniaxialMaterial":
        return command[0] == "damping"
    kind = str(command[1]).lower()
    return "visc" in kind or "damper" in kind or kind == "maxwell" or (kind == "elastic" and any(command[4:5]))
