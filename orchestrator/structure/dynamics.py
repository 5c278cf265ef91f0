"""A model's mass and modes, for shaking along one axis or several."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from ground_motions.errors import Cause, Doubt, InputError, abridged
from ground_motions.spectrum import Demand
from ground_motions.spelling import give_demand, option
from ground_motions.units import Array
from models import Damping, Model, rayleigh
from models.commands import GRAVITY
from models.damping import as_damping, damped_throughout, is_damping, without_damping_objects
from models.mesh import Mesh
from models.responses import AXES

from ..driver.eigen import Eigen
from ..driver.modes import FEWEST_MODES
from ..driver.penalties import Penalty, with_penalty
from ..driver.viscosity import RingDown
from ..execution.runner import Runner
from ..post.modes import Mode, alignment, dominant, repeated_groups, strain_energy
from .damping import AppliedDamping, measuring_commands
from .settings import Settings

ENOUGH_MASS = 0.9  # as building codes ask of the modes
ENOUGH_ENERGY = 0.95  # of the strain energy in all the modes that were found
SEARCH = (12, 60, 240, 480)  # how many modes are sought, in turn, until they hold enough mass
SPARE_MODES = 4  # beyond those wanted, so that no repeated one is cut off from its twin
PLAUSIBLE_PERIODS = 0.005, 30  # s
SCRIPTS_OWN = Damping("script")


class Dynamics:
    """Finds a model's modes, and settles its damping. `demand` is needed only to choose modes by strain energy.

    With several axes, a mode's participation is along the one that it moves most on, and the chosen modes are those
    of any.

    Attributes:
        model: as it is analysed, which may be with penalties, or with damping switched on in more elements.
        axes: the shaken ones, counted from 0.
        found: all the modes that were computed. Each one's damping was measured in OpenSees, under the very
            `damping_commands` and `modal_ratios` that THA uses.
        mass: the sparse matrix M.
        influences: Mι, of shape (the model's axes, degrees of freedom).
        free: of the same shape, with 1 for each translation along that axis that is not held by the ground.
        total_mass: the mass that moves along each axis.
        viscous: whether any element resists velocity.
        overconstrained: the nodes whose constraints need penalties.
    """

    def __init__(self, model: Model, settings: Settings, runner: Runner, demand: Demand | None) -> None:
        self.model = model
        self.settings = settings
        self.runner = runner
        self.demand = demand
        self.axes = settings.axes
        self.notes: list[str] = []
        self.found: list[Mode] = []

        applied = self._settle_damping()
        self.damping_commands = applied.commands
        self.modal_ratios = applied.modal_ratios
        ratios = (applied.ratios + self._viscous_ratios()).tolist()
        self.found = [replace(mode, damping=ratio) for mode, ratio in zip(self.found, ratios, strict=True)]
        self.notes += self._review()
        self.notes += applied.doubts(self.model)

    @property
    def horizontal_axes(self) -> list[int]:
        """The horizontal axes that are shaken; or else the vertical one."""
        return [axis for axis in self.axes if "xyz"[axis] != self.model.up] or self.axes

    @property
    def chosen(self) -> list[Mode]:
        """The modes that methods use."""
        return [self.found[index] for index in self._chosen_indices(self.axes)]

    @property
    def excited(self) -> list[Mode]:
        """The chosen modes that the shaking moves."""
        return [mode for mode in self.chosen if mode.excited]

    @property
    def fundamental(self) -> Mode:
        """The chosen mode with most mass along the first horizontal axis."""
        axis = self.horizontal_axes[0]
        modes = [self.found[index] for index in self._chosen_indices([axis])]
        return max(modes, key=lambda mode: self._mass_ratio(mode.shape, axis))

    @property
    def period_of_enough_mass(self) -> float:
        """The period, in s, of the mode by which the modes in their order hold 90% of the mass."""
        held = np.cumsum([mode.mass_ratio for mode in self.found])
        return self.found[min(int(np.searchsorted(held, ENOUGH_MASS)), len(self.found) - 1)].period

    @property
    def massive_nodes(self) -> set[int]:
        return set(self.mesh.dofs[self.mass.diagonal() > 0, 0].tolist())

    @cached_property
    def tha_model(self) -> Model:
        """The model as THA takes it: modal damping needs its constraints held by penalties."""
        if self.overconstrained or not (self.modal_ratios and len(self.mesh.ties)):
            return self.model
        return with_penalty(self.model, self.runner.require(Penalty(self.model), "penalty").arrays["penalty"])

    def along(self, axis: int) -> Self:
        """The same modes and damping, for the shaking along one of the axes."""
        part = copy(self)
        part.axes = [axis]
        part.found = [self._towards(mode, axis) for mode in self.found]
        return part

    def more_modes(self, count: int) -> tuple[list[Mode], Array]:
        """At least `count` modes, if there are so many, with their whole damping matrix ΦᵀCΦ."""
        count = max(count, len(self.found))
        job = Eigen(self.model, max(count + SPARE_MODES, FEWEST_MODES), self.damping_commands)
        modes, damping = self._modes(self.runner.require(job, "eigen").arrays, count)
        ratios = np.append(self.modal_ratios, np.zeros(count + SPARE_MODES))
        return modes, damping + np.diag([2 * ratios[mode.number - 1] * mode.omega for mode in modes])

    def coordinate_weights(self, mode: Mode) -> Array:
        """What turns displacements into that mode's Dₙ. Entries on supports are zero, since those never move."""
        weights = mode.inertia / mode.participation
        weights[self.mesh.support_rows] = 0
        return weights

    def _settle_damping(self) -> AppliedDamping:
        """Decide the model's `damping`, and find its modes. They are found again whenever that changes the model."""
        given = self.settings.damping or self.model.damping
        default = SCRIPTS_OWN if any(map(is_damping, self.model.commands)) else rayleigh(0.05)
        self.damping = as_damping(given or default)
        if self.damping.kind != "script":
            self.model = replace(self.model, commands=without_damping_objects(self.model.commands))
        applied = self._find_modes()
        # The default never comes on top of that.
        if not given and self.viscous and self.damping is not SCRIPTS_OWN:
            self.damping = SCRIPTS_OWN
            applied = self._find_modes()
        if applied.misses_elements:
            self.model = replace(self.model, commands=damped_throughout(self.model.commands))
            switched = "Trusses and springs ignore Rayleigh damping unless told; it was switched on in them (-doRayleigh)."
            self.notes.append(Doubt(Cause.DAMPING, switched))
            applied = self._find_modes()
        return applied

    def _find_modes(self) -> AppliedDamping:
        """Find and choose the modes, which as yet have no damping. Return how the damping acts on them."""
        numbers = [] if isinstance(self.settings.modes, str) else list(self.settings.modes)
        least = max([*numbers, *self.damping.modes, 1])
        for count in (least,) if numbers else SEARCH:
            arrays = self._eigen(max(count, least))
            self.found, measured = self._modes(arrays, max(count, least))
            if arrays["complete"] or all(self._mass_held(self.found, axis) >= ENOUGH_MASS for axis in self.axes):
                break
        if max(numbers, default=0) > len(self.found):
            raise InputError(f"There is no mode {least}: the model has {len(self.found)}. Choose among those.")
        self._chosen_numbers = {axis: numbers or self._dominant_numbers(axis) for axis in self.axes}
        for axis in self.axes:
            if not any(self._towards(self.found[index], axis).excited for index in self._chosen_indices([axis])):
                raise InputError(
                    f"Shaking along {'xyz'[axis]} excites none of the modes {numbers or 'found'}. Choose other "
                    f"{option('modes')}, or another {option('direction')}."
                )
        omega = np.array([mode.omega for mode in self.found])
        # Adding the vertical component leaves Rayleigh damping's anchors where they were.
        return AppliedDamping(self.damping, omega, np.diag(measured), self._chosen_indices(self.horizontal_axes))

    def _eigen(self, count: int) -> dict[str, Array]:
        """The arrays of an `Eigen` analysis, once the model has any penalty or state of rest that it turns out to need."""
        job = Eigen(self.model, max(count + SPARE_MODES, FEWEST_MODES), measuring_commands(self.damping))
        arrays = self.runner.require(job, "eigen").arrays
        if "penalty" in arrays:
            self.model = with_penalty(self.model, arrays["penalty"])
            return self._eigen(count)
        if "unbalanced" in arrays:
            self.notes.append(
                "The model is stressed before any load (prestress or body forces), so it was brought to rest first."
            )
            self.model = replace(self.model, commands=(*self.model.commands, GRAVITY))
            return self._eigen(count)
        self._read_mass(arrays)
        return arrays

    def _read_mass(self, arrays: dict[str, Array]) -> None:
        """Take the mesh and the mass from an `Eigen` analysis, and check that they can be shaken as asked."""
        mesh = self.mesh = Mesh(*(arrays[item.name] for item in fields(Mesh)))
        another_axis = f"Choose another {option('direction')}."
        if max(self.axes) >= mesh.ndm:
            raise InputError(f"A {mesh.ndm}D model has no {'xyz'[max(self.axes)]} axis. {another_axis}")
        if self.model.up and AXES[self.model.up] >= mesh.ndm:
            raise InputError(f"A {mesh.ndm}D model has no {self.model.up} axis. Leave out {option('up')}.")
        self.overconstrained = arrays["tangled"].tolist()
        self.viscous = bool(arrays["viscous"])
        self.mass = csr_array((arrays["mass"], tuple(arrays["mass_index"])), shape=(len(mesh.dofs),) * 2)
        iotas = np.array([mesh.along(axis) for axis in range(mesh.ndm)])
        self.influences = (self.mass @ iotas.T).T
        self.free = iotas * [~np.isin(mesh.dofs[:, 0], list(mesh.ground(axis))) for axis in range(mesh.ndm)]
        # Lumped mass on a support never moves; consistent mass beside one partly does.
        lumped = self.mass.nnz == np.count_nonzero(self.mass.diagonal())
        self.total_mass = ((self.free if lumped else iotas) * self.influences).sum(axis=1)
        for axis in self.axes:
            if not self.total_mass[axis] > 0:
                raise InputError(f"The model has no mass that moves along {'xyz'[axis]}. {another_axis}")

    def _modes(self, arrays: dict[str, Array], count: int) -> tuple[list[Mode], Array]:
        """The first `count` modes of an `Eigen` analysis and any twin of the last, with the ΦᵀCΦ that was measured."""
        omega = arrays["omega"]
        rotation = alignment(omega, arrays["shapes"], np.roll(self.influences, -self.axes[0], axis=0))
        kept = len(omega)
        if not arrays["complete"]:
            ends = [group[-1] + 1 for group in repeated_groups(omega)]
            kept = next((end for end in ends if end >= count), kept)
        modes = []
        for index, shape in enumerate((rotation @ arrays["shapes"])[:kept]):
            main_axis = self.axes[np.argmax([round(self._mass_ratio(shape, axis), 9) for axis in self.axes])]
            mode = Mode(
                number=index + 1,
                omega=float(omega[index]),
                participation=0,
                mass_ratio=0,
                damping=np.nan,
                shape=shape,
                inertia=self.mass @ shape,
            )
            modes.append(self._towards(mode, main_axis))
            rotation[index] *= np.sign(modes[-1].inertia @ shape)  # so that the damping matrix has the same signs
        return modes, (rotation @ arrays["damping"] @ rotation.T)[:kept, :kept]

    def _dominant_numbers(self, axis: int) -> list[int]:
        """The numbers of the modes that have most of the mass along `axis`, or most of the strain energy."""
        modes = [self._towards(mode, axis) for mode in self.found]
        if self.settings.modes == "mass":
            return [mode.number for mode in dominant(modes, [mode.mass_ratio for mode in modes], ENOUGH_MASS)]
        if self.demand is None:
            raise InputError(f"Choosing modes by strain energy needs a demand. {give_demand()}")
        energies = [
            strain_energy(mode, float(self.demand.psa(mode.period))) if mode.excited else 0.0 for mode in modes
        ]
        shares = [energy / (sum(energies) or 1) for energy in energies]
        return [mode.number for mode in dominant(modes, shares, ENOUGH_ENERGY)]

    def _chosen_indices(self, axes: Sequence[int]) -> list[int]:
        """The indices in `found` of the modes that are chosen for any of these axes."""
        return sorted({number - 1 for axis in axes for number in self._chosen_numbers[axis]})

    def _mass_ratio(self, shape: Array, axis: int) -> float:
        """The effective mass of a mode of this `shape` along `axis`, over the whole."""
        return float(shape @ self.influences[axis]) ** 2 / float(self.total_mass[axis])

    def _mass_held(self, modes: Sequence[Mode], axis: int) -> float:
        return sum(self._mass_ratio(mode.shape, axis) for mode in modes)

    def _towards(self, mode: Mode, axis: int) -> Mode:
        """The mode with its participation along `axis`, and signed to make that positive."""
        gamma = float(mode.shape @ self.influences[axis])
        mode = replace(mode, participation=abs(gamma), mass_ratio=self._mass_ratio(mode.shape, axis))
        return replace(mode, shape=-mode.shape, inertia=-mode.inertia) if gamma < 0 and mode.excited else mode

    def _viscous_ratios(self) -> Array:
        """What dampers, viscous materials and damping objects add to the chosen modes' damping, and the first three's."""
        ratios = np.zeros(len(self.found))
        if not self.viscous:
            return ratios
        chosen = self._chosen_indices(self.axes)
        tested = sorted({*chosen, *range(min(len(self.found), 3))})
        omega = np.array([self.found[index].omega for index in tested])
        shapes = np.array([self.found[index].shape for index in tested])
        ratios[tested] = self.runner.require(RingDown(self.model, omega, shapes), "damping").arrays["ratios"]
        if np.isnan(ratios[chosen]).any():
            nonlinear = (
                "The model has dampers whose effect depends on the amplitude. They act in THA, but are not in the "
                "damping of the modes, so the methods that use that err high."
            )
            self.notes.append(Doubt(Cause.DAMPING, nonlinear))
        elif ratios[chosen[0]] > 1e-4:
            added = (
                f"The model's own dampers, viscous materials or damping objects add {ratios[chosen[0]]:.2%} to mode "
                f"{chosen[0] + 1}, as measured while it is elastic."
            )
            self.notes.append(Doubt(Cause.DAMPING, added))
        return np.nan_to_num(ratios)

    def _review(self) -> Iterator[str]:
        """Notes on the modes that were chosen, and doubts about them."""
        listing = abridged([f"{mode.number} ({mode.damping:.2%})" for mode in self.chosen], 12)
        yield f"Modes used, with their damping: {listing}; from {self.damping}."
        if self.model.has_gravity:
            yield "Modes are those of the gravity state, and displacements and shears are measured from it."
        for axis in self.axes:
            held = self._mass_held(self.chosen, axis)
            if held < ENOUGH_MASS:
                little = f"The modes used hold only {held:.1%} of the mass along {'xyz'[axis]}, under 90%."
                yield Doubt(Cause.MISSING_MASS, little)
        shortest, longest = PLAUSIBLE_PERIODS
        if not shortest < self.found[0].period < longest:
            implausible = f"The first period, {self.found[0].period:.3g} s, is implausible."
            yield Doubt(Cause.MODEL, f"{implausible} Check the units of mass and force.")
        if self.overconstrained:
            yield Doubt(
                Cause.MODEL,
                f"Node {self.overconstrained[0]} is constrained twice, in a chain, or to a partly fixed node. "
                "OpenSees's Plain and Transformation handlers get that wrong, so constraints are held by penalties, "
                "and results can differ from those of a script that uses either.",
            )
