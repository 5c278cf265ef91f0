"""The load patterns that codes prescribe."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from ground_motions.errors import InputError, unknown
from ground_motions.spectrum import Demand
from ground_motions.spelling import give_demand, option
from ground_motions.units import Array
from models.responses import AXES

from ..post.capacity import Pattern, PatternName
from .dynamics import Dynamics
from .responses import dof_labels


class Levels(NamedTuple):
    """The `heights` at which there is moving `mass`, from the ground up; and the `level` of each degree of freedom."""

    heights: Array
    mass: Array
    level: Array


class Patterns:
    """Load patterns along one `axis` of a model.

    Attributes:
        free: 1 for each degree of freedom that is a free translation along the axis, and 0 for the others.
        influence: Mι, the forces of a unit acceleration along the axis.
    """

    def __init__(self, dynamics: Dynamics, axis: int) -> None:
        self._dynamics = dynamics
        self._axis = axis
        self.free = dynamics.free[axis]
        self.influence = dynamics.influences[axis]

    def named(self, name: int | str, demand: Demand | None, suffix: str = "") -> Pattern:
        """The pattern "first-mode", "uniform", "triangular" or "srss"; or a mode's, by its number.

        The "first" mode is the one with most mass along the axis. "srss" needs a `demand`, and its name takes the
        `suffix` that tells that demand from others.
        """
        if name == "first-mode":
            return self._dynamics.fundamental.pattern
        if name == "uniform":
            return self.shaped(name, np.ones(len(self.free)))
        if name == "triangular":
            return self.shaped(name, self._heights())
        if name == "srss":
            if demand is None:
                raise InputError(f"The srss pattern needs a demand. {give_demand()}")
            return self.shaped(name + suffix, self._srss(demand))
        for mode in self._dynamics.found:
            if str(mode.number) == str(name):
                if not mode.excited:
                    along = "xyz"[self._axis]
                    raise InputError(f"Shaking along {along} does not excite mode {name}. Choose another.")
                return mode.pattern
        numbers = [mode.number for mode in self._dynamics.excited]
        raise unknown("load pattern", name, [*get_args(PatternName), *numbers])

    def shaped(self, name: str, profile: Array) -> Pattern:
        """The pattern f = ΓMψ, where the `profile` ψ has a value for every degree of freedom."""
        mass = self._dynamics.mass
        mode = self._dynamics.fundamental
        shape = profile * self.free
        shape = shape * (shape @ self.influence) / (shape @ (mass @ shape))
        return Pattern(name, shape, mass @ shape, mode.period, mode.damping)

    def levels(self) -> Levels:
        """The heights at which the model has mass that moves along the axis."""
        above = self._heights()
        mass = self.influence * self.free
        heights = np.unique(np.round(above[mass != 0] / above.max(), 6)) * above.max()
        level = np.searchsorted((heights[1:] + heights[:-1]) / 2, above)
        return Levels(heights, np.bincount(level, mass, len(heights)), level)

    def table(self, names: Sequence[int | str], forces: Array) -> pd.DataFrame:
        """The table `loads` for the patterns `names`, whose `forces` have shape (patterns, degrees of freedom)."""
        loaded = np.abs(forces).max(axis=0) > 1e-12 * np.abs(forces).max()
        places = dof_labels(self._dynamics.mesh)[loaded]
        parts = [places.assign(pattern=name, force=row[loaded]) for name, row in zip(names, forces, strict=True)]
        return pd.concat(parts)[["pattern", "node", "dof", "force"]]

    def _heights(self) -> Array:
        """Each degree of freedom's height above the ground."""
        model = self._dynamics.model
        if model.up is None:
            raise InputError(
                f"This load pattern needs to know which way is up. Give {option('up', 'y')} or {option('up', 'z')}."
            )
        above = np.maximum(self._dynamics.mesh.heights(AXES[model.up], model.floors), 0)
        if not (above * self.influence).any():
            raise InputError(
                "This load pattern needs heights, and the model's nodes have none. Give them coordinates."
            )
        return above

    def _srss(self, demand: Demand) -> Array:
        """The accelerations whose storey shears are the SRSS of the modes' (FEMA 356)."""
        _, mass, level = self.levels()
        forces = [
            np.bincount(level, mode.pattern.forces * self.free, len(mass)) * demand.psa(mode.period, mode.damping)
            for mode in self._dynamics.excited
        ]
        shears = np.linalg.norm(np.cumsum(np.array(forces)[:, ::-1], axis=1), axis=0)  # from the roof down
        level_forces = np.diff(shears, prepend=0)[::-1]
        return (level_forces / mass)[level]
