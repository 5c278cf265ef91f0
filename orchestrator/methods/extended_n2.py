"""The extended N2 method (Kreslin and Fajfar 2011 and 2012), which corrects N2 for higher modes by RSA."""

from dataclasses import replace

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models.responses import AXES

from .case import Case, Estimate
from .n2 import n2


def extended_n2(case: Case, pattern: int | str = "first-mode", tc: float | None = None) -> Estimate:
    """N2's responses times c_E = max(1, RSA's drift / N2's) in elevation, and c_T in plan. RSA is scaled to N2's roof.

    Storey shears are raised by c_E, but not beyond the most that the pushover gave. The settings are those of `n2`.
    """
    structure, labels = case.structure, case.structure.labels
    drifts = labels.quantity.isin(["storey_drift_ratio", "storey_drift"]).to_numpy()
    if not drifts.any():
        raise InputError("extended-n2 corrects each storey's drift, so it needs storeys. Give --floors.")
    basic = n2(case, pattern, tc)
    roof = np.flatnonzero(labels.quantity == "floor_displacement")[-1]
    elastic = case.combine(structure.modal_static * case.psa[:, None])
    elastic = elastic * basic.peaks[roof] / elastic[roof]
    c_e = np.maximum(elastic[drifts] / np.maximum(basic.peaks[drifts], 1e-300), 1)

    peaks, shears = basic.peaks.copy(), (labels.quantity == "storey_shear").to_numpy()
    peaks[drifts] *= c_e
    capacity = np.max(
        [np.abs(target.curve.push.responses[:, shears]).max(axis=0) for target in basic.targets], axis=0
    )
    peaks[shears] = np.minimum(peaks[shears] * c_e[labels.location[shears] - 1], capacity)
    for row in np.flatnonzero(structure.kinds == "plastic").tolist():
        peaks[row] *= c_e[_storey(case, row)]
    return replace(basic, peaks=peaks * _in_plan(case, elastic, basic.peaks, roof))


def _storey(case: Case, row: int) -> int:
    """The index of the storey that holds a response's element, or that it is the ceiling of."""
    mesh, term, up = case.structure.mesh, case.structure.responses[row].terms[0], AXES[case.model.up or "x"]
    height = np.mean([mesh.point(node)[up] for node in (mesh.elements[term.tag] if term.request else [term.tag])])
    floors = [mesh.point(node)[up] for node in case.model.floors[1:-1]]
    return int(np.searchsorted(floors, height - 1e-6 * abs(height)))


def _in_plan(case: Case, elastic: Array, pushed: Array, roof: int) -> Array:
    """c_T = max(1, n by RSA) / n by the pushover, where n is the roof's displacement above a node over the centre's."""
    structure, c_t = case.structure, np.ones(len(pushed))
    if structure.mesh.ndm < 3 or not case.model.up:
        return c_t
    rows, up = (
        np.flatnonzero(structure.labels.quantity == f"displacement_{'xyz'[structure.axis]}"),
        AXES[case.model.up],
    )
    points = np.reshape([structure.mesh.point(node) for node in structure.labels.location[rows]], (-1, 3))
    for row, point in zip(rows, points, strict=True):
        line = np.isclose(np.delete(points, up, axis=1), np.delete(point, up)).all(axis=1)
        top = rows[line][points[line, up].argmax()]
        c_t[row] = max(1, elastic[top] / elastic[roof]) / (pushed[top] / pushed[roof])
    return c_t
