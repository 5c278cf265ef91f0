"""A structure's elastic peaks from a spectrum (Chopra and Goel 2002, Eqs. 16 and 17; Seraj et al., Eqs. 1 to 11)."""

import numpy as np
import pandas as pd

from models.responses import Quantity
from models.storeys import floor_heights, nodes_above

from ..post.combination import combine
from .case import Case
from .estimate import Estimate


def response_spectrum_analysis(case: Case) -> Estimate:
    """The combined peaks, with the tables `modal_peaks` and, for a building, `floor_forces`."""
    peaks = case.modal_peaks  # Eq. 16
    labels = case.responses.labels
    modal = [labels.assign(mode=mode.number, value=row) for mode, row in zip(case.modes, peaks, strict=True)]
    tables = {"modal_peaks": pd.concat(modal).dropna()}
    if case.responses.of_quantity(Quantity.FLOOR_DISPLACEMENT).any():
        tables["floor_forces"] = floor_forces(case)
    return Estimate(case.combine(peaks), tables=tables)  # Eq. 17


def floor_forces(case: Case) -> pd.DataFrame:
    """Each floor's acceleration and lateral force, and the shear and overturning moment below it, mode by mode.

    They come from the inertia forces alone (Seraj et al., Eqs. 3 to 7). Each column is combined from its own modal
    values, in the rows whose `mode` is the rule's name.
    """
    mesh = case.mesh
    storeys = nodes_above(case.model, mesh, case.axis)
    above = np.array([np.isin(mesh.dofs[:, 0], list(nodes)) * case.patterns.free for nodes in storeys])
    shear = case.psa[:, None] * np.array([above @ pattern.forces for pattern in case.modal_patterns])  # Eq. 6
    floors = [mesh.row[node, case.axis] for node in case.model.floors[1:]]
    levels = floor_heights(case.model, mesh)
    heights = np.nan if levels is None else np.diff(levels)
    modal = {  # each of shape (modes, floors)
        "acceleration": case.psa[:, None]
        * np.array([pattern.shape[floors] for pattern in case.modal_patterns]),  # Eq. 3
        "force": -np.diff(shear, append=0),  # Eq. 5
        "shear": shear,
        "overturning_moment": np.cumsum((shear * heights)[:, ::-1], axis=1)[:, ::-1],  # Eq. 7
    }

    rule = case.settings.combination
    periods = [mode.period for mode in case.modes]
    damping = [mode.damping for mode in case.modes]
    modes = [*(mode.number for mode in case.modes), rule]
    index = pd.MultiIndex.from_product([modes, range(1, len(floors) + 1)], names=["mode", "floor"])
    columns = {name: np.append(values, combine(values, periods, damping, rule)) for name, values in modal.items()}
    return pd.DataFrame(columns, index).reset_index()
