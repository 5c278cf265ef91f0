"""The springs of a reduced model, and their slips along a path.

A spring has unit stiffness until its force s reaches its threshold. Its slip is p = x − s.
"""

from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .cycles import Cycles
from .kernels import RESIDUAL, SOFTENING, Law, least_strengths, slips_along


class Springs(NamedTuple):
    """A set of springs, each of which is stretched by x = aᵀq, where q are the modal coordinates.

    Attributes:
        directions: the vectors a that the springs share, of shape (directions, modes).
        direction: each spring's row of `directions`.
        law: each spring's `Law`.
        parameters: with a row a spring, and the columns that `kernels` names.
        weight: each spring's w, by which its slip p takes the modal forces w·a·p away.
    """

    directions: Array
    direction: Array
    law: Array
    parameters: Array
    weight: Array

    @property
    def vectors(self) -> Array:
        """Each spring's own a, of shape (springs, modes)."""
        return self.directions[self.direction]

    @property
    def relief(self) -> Array:
        """The modal forces w·a that a unit slip of each spring takes away, of shape (springs, modes)."""
        return self.weight[:, None] * self.vectors

    @property
    def yielding(self) -> Array:
        """The share of its stiffness that each spring has lost at a large, slow stretch. One that stiffens has gained."""
        return np.select([self.law == Law.STIFFENING, self.law == Law.DASHPOT], [-1.0, 0.0], 1.0)

    @property
    def lost_stiffness(self) -> Array:
        """The stiffness that the springs take away at a large, slow stretch, of shape (modes, modes)."""
        return (self.yielding[:, None] * self.relief).T @ self.vectors

    @property
    def most_added_stiffness(self) -> Array:
        """The most that the springs can add to the elastic stiffness, of shape (modes, modes)."""
        stiff_unloading = np.maximum(-self.parameters[:, SOFTENING], 0)
        gain = np.where(np.isin(self.law, [Law.STIFFENING, Law.DASHPOT]), 1.0, stiff_unloading)
        return (gain[:, None] * self.relief).T @ self.vectors

    def slips(self, cycles: Cycles) -> Array:
        """The slips along the `cycles`, of shape (springs, steps)."""
        return slips_along(
            self._paths(cycles), cycles.starts, cycles.dt, self.direction, self.law, self.parameters
        )

    def no_weaker_than_in(self, cycles: Cycles) -> "Springs":
        """The springs, with their loss of strength stopped at the most that they have in the `cycles`.

        A long record would otherwise wear them further than any test has shown the structure to go.
        """
        parameters = self.parameters.copy()
        parameters[:, RESIDUAL] = least_strengths(
            self._paths(cycles), cycles.starts, self.direction, self.law, self.parameters
        )
        return self._replace(parameters=parameters)

    def subset(self, kept: Array) -> "Springs":
        """The springs that `kept` indexes."""
        return Springs(
            self.directions, self.direction[kept], self.law[kept], self.parameters[kept], self.weight[kept]
        )

    def joined(self, more: "Springs") -> "Springs":
        """These springs and then `more`, which share their directions."""
        return Springs(self.directions, *map(np.concatenate, zip(self[1:], more[1:], strict=True)))

    def compacted(self) -> "Springs":
        """The same springs, with only the directions that they use."""
        used, direction = np.unique(self.direction, return_inverse=True)
        return self._replace(directions=self.directions[used], direction=direction)

    def _paths(self, cycles: Cycles) -> Array:
        """Each direction's x, of shape (directions, steps)."""
        return np.ascontiguousarray(self.directions @ cycles.q.T)
