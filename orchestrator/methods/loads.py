"""Tables of the loads that a method applied, for the user to take away."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ground_motions.units import Array

from ..post.capacity import Pattern
from ..structure import Structure
from .case import Case

DOF_NAMES = np.array(["x", "y", "z"])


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
    return {"coefficients": table, "loads": nodal_loads(case.structure, names, forces)}


def nodal_loads(structure: Structure, names: Sequence[int | str], forces: Array) -> pd.DataFrame:
    loaded = np.abs(forces).max(axis=0) > 1e-12 * np.abs(forces).max()
    places = dof_table(structure)[loaded]
    return pd.concat(
        places.assign(pattern=name, force=row[loaded]) for name, row in zip(names, forces, strict=True)
    )[["pattern", "node", "dof", "force"]]


def dof_table(structure: Structure) -> pd.DataFrame:
    """`node` and `dof` of each row of a vector: x, y or z for a translation, else its number from 1."""
    node, dof = structure.mesh.dofs.T
    return pd.DataFrame(
        {"node": node, "dof": np.where(dof < structure.mesh.ndm, DOF_NAMES[dof % 3], (dof + 1).astype(str))}
    )
