"""The ways in which a step of an analysis may be solved, and the order in which they are tried."""

from typing import NamedTuple

NEWMARK = ("Newmark", 0.5, 0.25)  # the integrator of average acceleration


class Strategy(NamedTuple):
    """One way to take a step.

    Attributes:
        parts: how many equal parts the step is taken in.
        algorithm: the arguments of OpenSees's `algorithm`.
        iterations: the most that each part may take.
        tolerance: the change in displacements, in m, under which a part has converged.
    """

    parts: int
    algorithm: tuple[str, ...]
    iterations: int
    tolerance: float = 1e-9


LINEAR = Strategy(1, ("Linear",), 1)
NEWTON = Strategy(1, ("Newton",), 25)

# A step that fails is tried by each of these in turn. They grow dearer and more forgiving.
LADDER = (
    NEWTON,
    Strategy(2, ("KrylovNewton",), 50),
    Strategy(4, ("NewtonLineSearch",), 50, 1e-8),
    Strategy(16, ("KrylovNewton",), 100, 1e-7),
    Strategy(4, ("ModifiedNewton", "-initial"), 2000, 1e-8),
    Strategy(64, ("Newton",), 50, 1e-7),
)
