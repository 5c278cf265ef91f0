"""Tables of the loads that a method applied, for the user to take away."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ground_motions.units import Array

from ..post.capacity import Pattern
from .case import Case


def label(alpha: Array) -> str:
    return "(" + ", ".join(f"{value + 0.0:.4g}" for value in alpha) + ")"


def load_tables(case: Case, alphas: Array, patterns: Sequence[Pattern]) -> dict[str, pd.DataFrame]:
    """`coefficients`, the α of each pattern and mode; and `loads`, the nodal forces f = ΣαₙΓₙAₙMφₙ."""
    names = [pattern.name for pattern in patterns]
    index = pd.MultiIndex.from_product(
        [range(len(names)), [mode.number for mode in case.modes]], names=["k", "mode"]
    )
    table = pd.DataFrame({"alpha": np.ravel(alphas)}, index).reset_index()
    table.insert(0, "pattern", [names[k] for k in table.pop("k")])
    forces = (alphas * case.psa) @ np.array([pattern.forces for pattern in case.modal_patterns])
    return {"coefficients": table, "loads": nodal_loads(case, names, forces)}


def nodal_loads(case: Case, names: Sequence[int | str], forces: Array) -> pd.DataFrame:
    loaded = np.abs(forces).max(axis=0) > 1e-12 * np.abs(forces).max()
    places = case.structure.dofs[loaded]
    return pd.concat(
        places.assign(pattern=name, force=row[loaded]) for name, row in zip(names, forces, strict=True)
    )[["pattern", "node", "dof", "force"]]
