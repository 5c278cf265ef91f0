"""Response spectrum analysis (Chopra and Goel 2002, Eqs. 16 and 17; Seraj, Noor and Ansary, Eqs. 1 to 11)."""

import numpy as np
import pandas as pd

from models.quantities import floor_heights, nodes_above

from ..post.combination import combine
from .case import Case, Estimate


def rsa(case: Case) -> Estimate:
    peaks = case.structure.modal_static * case.psa[:, None]  # Eq. 16
    modal = [
        case.structure.labels.assign(mode=mode.number, value=row)
        for mode, row in zip(case.modes, peaks, strict=True)
    ]
    tables = {"modal_peaks": pd.concat(modal).dropna()}
    if case.structure.rows("floor_displacement").any():
        tables["floor_forces"] = floor_forces(case)
    return Estimate(case.combine(peaks), tables=tables)  # Eq. 17


def floor_forces(case: Case) -> pd.DataFrame:
    """Each floor's acceleration and lateral force, and the shear and overturning moment below it, mode by mode.

    They come from the inertia forces alone (Seraj et al., Eqs. 3 to 7). Each column is combined from its own modal
    values, in the rows whose `mode` is the rule's name.
    """
    structure, axis = case.structure, case.structure.axis
    mesh = structure.mesh
    rule = structure.settings.combination
    free = structure.dynamics.free[axis]
    over = np.array(
        [np.isin(mesh.dofs[:, 0], list(nodes)) * free for nodes in nodes_above(case.model, mesh, axis)]
    )
    shear = case.psa[:, None] * np.array([over @ pattern.forces for pattern in case.modal_patterns])  # Eq. 6
    rows = [mesh.row[node, axis] for node in case.model.floors[1:]]
    levels = floor_heights(case.model, mesh)
    arms = np.nan if levels is None else np.diff(levels)
    shapes = np.array([pattern.shape[rows] for pattern in case.modal_patterns])
    modal = {
        "acceleration": case.psa[:, None] * shapes,  # Eq. 3
        "force": -np.diff(shear, append=0),  # Eq. 5
        "shear": shear,
        "overturning_moment": np.cumsum((shear * arms)[:, ::-1], axis=1)[:, ::-1],  # Eq. 7
    }
    periods = [mode.period for mode in case.modes]
    damping = [mode.damping for mode in case.modes]
    index = pd.MultiIndex.from_product(
        [[*(m.number for m in case.modes), rule], range(1, len(rows) + 1)], names=["mode", "floor"]
    )
    columns = {name: np.append(values, combine(values, periods, damping, rule)) for name, values in modal.items()}
    return pd.DataFrame(columns, index).reset_index()
