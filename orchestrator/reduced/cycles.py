"""The cyclic pushovers that a reduced model is fitted to, in modal coordinates."""

from typing import NamedTuple

from ground_motions.units import Array


class Cycles(NamedTuple):
    """The steps of all the cyclic pushovers, one after another. Each array has a row a step.

    Attributes:
        q: the modal coordinates, with a column a mode.
        forces: the modal forces, with a column a mode.
        responses: with a column a response.
        starts: whether a pushover begins at that step.
        weights: one over the size of the force in that step's cycle, so that each cycle counts alike.
    """

    q: Array
    forces: Array
    responses: Array
    starts: Array
    weights: Array
