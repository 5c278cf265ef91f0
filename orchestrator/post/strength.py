"""When a structure has lost so much of its strength that it counts as weakened, or as having none."""

from typing import Any

from numpy.typing import ArrayLike

WEAKENED = 0.8  # of the peak: a fifth is lost, which is where FEMA P695 (6.3) puts the ultimate displacement
EXHAUSTED = 1e-3  # of the peak: what is left is rounding, or the small spring that keeps a model solvable


def is_weakened(strength: ArrayLike, peak: Any) -> Any:
    """Whether a fifth of the `peak` strength is lost. For arrays, the answer is an array."""
    return strength < WEAKENED * peak


def is_exhausted(strength: ArrayLike, peak: Any) -> Any:
    """Whether next to none of the `peak` strength is left. For arrays, the answer is an array."""
    return strength <= EXHAUSTED * peak
