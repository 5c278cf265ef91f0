"""What the methods share whose load patterns are combinations of the modes, f = ΣαₙΓₙAₙMφₙ."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from ground_motions import Record
from ground_motions.units import Array

from ..post.capacity import Pattern
from .case import Case

Loads = Literal["record", "suite"]


def shaping_case(case: Case, loads: Loads) -> Case:
    """The case whose Aₙ shape the patterns: this "record", or the "suite", so that one set of pushovers serves all."""
    if loads == "suite" and case.suite and isinstance(case.demand, Record):
        return case.under(case.suite, suffix=" suite")
    return case


def load_tables(case: Case, alphas: Array, patterns: Sequence[Pattern]) -> dict[str, pd.DataFrame]:
    """The tables `coefficients` and `loads`, of the `patterns` whose `alphas` have shape (patterns, modes)."""
    names = [pattern.name for pattern in patterns]
    coefficients = {
        "pattern": [name for name in names for _ in case.modes],
        "mode": [mode.number for _ in names for mode in case.modes],
        "alpha": np.ravel(alphas),
    }
    forces = (alphas * case.psa) @ np.array([pattern.forces for pattern in case.modal_patterns])
    return {"coefficients": pd.DataFrame(coefficients), "loads": case.patterns.table(names, forces)}
