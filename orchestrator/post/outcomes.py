"""How a run ended, and the history that it may leave."""

from typing import NamedTuple

import numpy as np

from ground_motions.units import Array


class Outcome(NamedTuple):
    """A row of the `runs` table. `analysis` is a method's name, or else eigen, static, pushover or strength."""

    analysis: str
    motion: str | float = np.nan
    scale: float = np.nan
    pattern: int | str | float = np.nan
    status: str = "ok"
    retries: int = 0
    message: str = ""


class History(NamedTuple):
    """Rows are times. `displacement` and `acceleration` are each mode's Dₙ and restoring Aₙ; `relative` is D̈ₙ."""

    time: Array
    responses: Array
    displacement: Array
    acceleration: Array
    relative: Array
