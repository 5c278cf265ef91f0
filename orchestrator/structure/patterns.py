"""The load patterns that codes prescribe."""

from dataclasses import dataclass

import numpy as np

from ground_motions.errors import InputError, unknown
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models.responses import AXES

from ..post.capacity import Pattern
from .dynamics import Dynamics

NAMES = ("first-mode", "uniform", "triangular", "srss")


@dataclass(frozen=True)
class Patterns:
    """Load patterns along one `axis` of a model."""

    dynamics: Dynamics
    axis: int

    def named(self, name: int | str, demand: Demand | None, suffix: str = "") -> Pattern:
        """One of `NAMES`, or a mode by its number. The "first" mode is the one with most mass along the axis."""
        if name == "first-mode":
            return self.dynamics.fundamental.pattern
        if name == "uniform":
            return self.shaped(name, np.ones(len(self.dynamics.mesh.dofs)))
        if name == "triangular":
            return self.shaped(name, self._heights())
        if name == "srss":
            if demand is None:
                raise InputError("The srss pattern needs a demand. Give --record or --spectrum.")
            return self.shaped(name + suffix, self._srss(demand))
        for mode in self.dynamics.found:
            if str(mode.number) == str(name):
                if not mode.excited:
                    along = "xyz"[self.axis]
                    raise InputError(f"Shaking along {along} does not excite mode {name}. Choose another.")
                return mode.pattern
        raise unknown("load pattern", name, [*NAMES, *(mode.number for mode in self.dynamics.excited)])

    def shaped(self, name: str, profile: Array) -> Pattern:
        """Forces in proportion to mass times `profile`: f = ΓMψ."""
        mass, mode = self.dynamics.mass, self.dynamics.fundamental
        shape = profile * self.dynamics.free[self.axis]
        shape = shape * (shape @ self.dynamics.influences[self.axis]) / (shape @ (mass @ shape))
        return Pattern(name, shape, mass @ shape, mode.period, mode.damping)

    def levels(self) -> tuple[Array, Array, Array]:
        """The heights that have moving mass, from the ground up; that mass; and each degree of freedom's level."""
        above, mass = self._heights(), self.dynamics.influences[self.axis] * self.dynamics.free[self.axis]
        found = np.unique(np.round(above[mass != 0] / above.max(), 6)) * above.max()
        level = np.searchsorted((found[1:] + found[:-1]) / 2, above)
        return found, np.bincount(level, mass, len(found)), level

    def _heights(self) -> Array:
        """Each degree of freedom's height above the ground."""
        model = self.dynamics.model
        if model.up is None:
            raise InputError("This load pattern needs to know which way is up. Give --up y or --up z.")
        above = np.maximum(self.dynamics.mesh.heights(AXES[model.up], model.floors), 0)
        if not (above * self.dynamics.influences[self.axis]).any():
            raise InputError(
                "This load pattern needs heights, and the model's nodes have none. Give them coordinates."
            )
        return above

    def _srss(self, demand: Demand) -> Array:
        """The accelerations whose storey shears are the SRSS of the modes' (FEMA 356)."""
        (_, mass, level), free = self.levels(), self.dynamics.free[self.axis]
        forces = [
            np.bincount(level, mode.pattern.forces * free, len(mass)) * demand.psa(mode.period, mode.damping)
            for mode in self.dynamics.excited
        ]
        shears = np.linalg.norm(np.cumsum(np.array(forces)[:, ::-1], axis=1), axis=0)
        return (np.diff(shears, prepend=0)[::-1] / mass)[level]
