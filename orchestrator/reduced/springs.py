"""The springs of a reduced model, and their slips along a path.

A spring has unit stiffness until its force s reaches its threshold r. Its slip is p = x − s.
"""

from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .kernels import Law, slips_along

# The laws that a fit chooses from. Each has its `fall`: how fast its strength falls past yield, as a share of its
# stiffness, until none is left. The three rates were calibrated on the benchmark buildings.
FALLS = (0.0, 0.05, 0.3)
HYSTERETIC = (Law.ELASTOPLASTIC, Law.PEAK_ORIENTED, Law.ORIGIN_ORIENTED, Law.PINCHED)
LAWS = [(Law.NONLINEAR_ELASTIC, 0.0), *((law, fall) for law in HYSTERETIC for fall in FALLS)]


class Springs(NamedTuple):
    """A set of springs, each of which is stretched by x = aᵀq, where q are the modal coordinates.

    Attributes:
        directions: the vectors a that the springs share, of shape (directions, modes).
        direction: each spring's row of `directions`.
        law: each spring's `Law`.
        fall: how fast each spring's strength falls past yield.
        threshold: the x at which each yields.
        weight: each spring's w, by which its slip p takes the modal forces w·a·p away.
    """

    directions: Array
    direction: Array
    law: Array
    fall: Array
    threshold: Array
    weight: Array

    @property
    def vectors(self) -> Array:
        """Each spring's own a, of shape (springs, modes)."""
        return self.directions[self.direction]

    @property
    def relief(self) -> Array:
        """The modal forces w·a that a unit slip of each spring takes away, of shape (springs, modes)."""
        return self.weight[:, None] * self.vectors

    def slips(self, q: Array, starts: Array) -> Array:
        """The slips along the path `q`, of shape (springs, steps).

        `q` has shape (steps, modes). The springs go back to rest at each step that `starts` marks.
        """
        paths = np.ascontiguousarray(self.directions @ q.T)
        return slips_along(paths, starts, self.direction, self.law, self.fall, self.threshold)

    def subset(self, kept: Array) -> "Springs":
        """The springs that `kept` indexes, with only the directions that they use."""
        used, direction = np.unique(self.direction[kept], return_inverse=True)
        return Springs(
            self.directions[used],
            direction,
            self.law[kept],
            self.fall[kept],
            self.threshold[kept],
            self.weight[kept],
        )
