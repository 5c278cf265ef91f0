"""The tests of the full model that a reduced model is fitted to, in modal coordinates."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ground_motions.units import Array


class Cycles(NamedTuple):
    """The steps of trial shakes or of a cyclic pushover, one after another. Each array has a row a step.

    Attributes:
        q: the modal coordinates, with a column a mode.
        forces: the modal forces that resist, with a column a mode. The elastic structure's damping is not among them.
        responses: with a column a response.
        starts: whether a test begins at that step.
        dt: the time that the step took, in s. It is 0 in a pushover.
        weights: one over the size of the force in that step's cycle, so that each cycle counts alike.
    """

    q: Array
    forces: Array
    responses: Array
    starts: Array
    dt: Array
    weights: Array

    @classmethod
    def joined(cls, tests: Iterable["Cycles"]) -> "Cycles":
        return cls(*map(np.concatenate, zip(*tests, strict=True)))

    def rate(self, values: Array) -> Array:
        """The rate in time of `values`, which have a column a step. It is zero in a pushover, and at a test's ends."""
        inside = (self.dt[1:-1] > 0) & ~self.starts[1:-1] & ~self.starts[2:]
        factor = np.divide(0.5, self.dt[1:-1], out=np.zeros(len(inside)), where=inside)
        rates = np.zeros_like(values)
        rates[:, 1:-1] = (values[:, 2:] - values[:, :-2]) * factor.astype(values.dtype)
        return rates
