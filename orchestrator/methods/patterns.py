"""The load patterns that codes prescribe."""

import numpy as np

from ground_motions.errors import InputError, unknown
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models.mesh import heights
from models.responses import AXES

from ..post.capacity import Pattern
from ..structure import Structure

NAMES = ("first-mode", "uniform", "triangular", "srss")


def named_pattern(structure: Structure, name: int | str, demand: Demand | None, suffix: str = "") -> Pattern:
    """One of `NAMES`, or a mode by its number. The "first" mode is the one with most mass in the loaded direction."""
    if name == "first-mode":
        return structure.pattern(structure.fundamental)
    if name == "uniform":
        return shaped(structure, name, np.ones(len(structure.mesh.dofs)))
    if name == "triangular":
        return shaped(structure, name, height(structure))
    if name == "srss":
        if demand is None:
            raise InputError("The srss pattern needs a demand. Give --record or --spectrum.")
        return shaped(structure, name + suffix, _srss(structure, demand))
    for mode in structure.dynamics.found:
        if str(mode.number) == str(name):
            if not mode.excited:
                raise InputError(
                    f"Shaking along {structure.settings.direction} does not excite mode {name}. Choose another."
                )
            return structure.pattern(mode)
    raise unknown("load pattern", name, [*NAMES, *(mode.number for mode in structure.modes)])


def shaped(structure: Structure, name: str, profile: Array) -> Pattern:
    """Forces in proportion to mass times `profile`, along the loaded direction: f = ΓMψ."""
    dynamics = structure.dynamics
    axis = structure.settings.axis
    mode = structure.fundamental
    shape = profile * dynamics.free[axis]
    shape = shape * (shape @ dynamics.influences[axis]) / (shape @ (dynamics.mass @ shape))
    return Pattern(name, shape, dynamics.mass @ shape, mode.period, mode.damping)


def height(structure: Structure) -> Array:
    """Each degree of freedom's height above the ground."""
    model = structure.model
    if model.up is None:
        raise InputError("This load pattern needs to know which way is up. Give --up y or --up z.")
    above = np.maximum(heights(structure.mesh, AXES[model.up], model.floors), 0)
    if not (above * structure.dynamics.influences[structure.settings.axis]).any():
        raise InputError(
            "This load pattern needs heights, and the model's nodes have none. Give them coordinates."
        )
    return above


def levels(structure: Structure) -> tuple[Array, Array, Array]:
    """The heights that have moving mass, from the ground up; that mass; and each degree of freedom's level."""
    axis, above = structure.settings.axis, height(structure)
    mass = structure.dynamics.influences[axis] * structure.dynamics.free[axis]
    found = np.unique(np.round(above[mass != 0] / above.max(), 6)) * above.max()
    level = np.searchsorted((found[1:] + found[:-1]) / 2, above)
    return found, np.bincount(level, mass, len(found)), level


def _srss(structure: Structure, demand: Demand) -> Array:
    """The accelerations whose storey shears are the SRSS of the modes' (FEMA 356)."""
    _, mass, level = levels(structure)
    free = structure.dynamics.free[structure.settings.axis]
    forces = [
        np.bincount(level, structure.pattern(mode).forces * free, len(mass))
        * demand.psa(mode.period, mode.damping)
        for mode in structure.modes
    ]
    shears = np.linalg.norm(np.cumsum(np.array(forces)[:, ::-1], axis=1), axis=0)
    return (np.diff(shears, prepend=0)[::-1] / mass)[level]
