"""The extended N2 method (Kreslin and Fajfar 2011 and 2012), which corrects N2 for higher modes by RSA."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ground_motions import InputError
from ground_motions.spelling import option
from ground_motions.units import Array
from models import Response
from models.responses import AXES, EDGE_DRIFTS, STOREY_DRIFTS, Quantity

from .case import Case
from .codes import LoadPattern
from .estimate import Estimate
from .method import SPECTRUM_FIRST, AxisByAxis
from .n2 import N2


@dataclass(frozen=True)
class ExtendedN2(AxisByAxis):
    """N2's responses times c_E = max(1, RSA's drift / N2's) in elevation, and c_T in plan. RSA is scaled to N2's roof.

    Storey drifts are those at the floors' own nodes, where c_T is 1. Elements' deformations take both factors. Storey
    shears are raised by c_E, but not beyond the most that the pushover gave. `pattern` and `tc` are those of `N2`.
    """

    pattern: LoadPattern = "first-mode"
    tc: float | None = None

    name = "extended-n2"
    title = "Extended N2"
    colour = 16
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        responses = case.responses
        drifts = responses.of_quantity(*STOREY_DRIFTS)
        if not drifts.any():
            raise InputError(
                f"extended-n2 corrects each storey's drift, so it needs storeys. Give {option('floors')}."
            )
        basic = N2(self.pattern, self.tc).estimate(case)
        roof = np.flatnonzero(responses.of_quantity(Quantity.FLOOR_DISPLACEMENT))[-1]
        elastic = case.combine(case.modal_peaks)
        elastic = elastic * basic.peaks[roof] / elastic[roof]
        c_e = np.maximum(elastic[drifts] / np.maximum(basic.peaks[drifts], 1e-300), 1)  # for each storey
        c_t = _plan_factor(case, elastic, basic.peaks, roof)

        peaks = basic.peaks.copy()
        peaks[drifts] *= c_e
        shears = responses.of_quantity(Quantity.STOREY_SHEAR)
        pushed_shears = [np.abs(target.curve.push.responses[:, shears]).max(axis=0) for target in basic.targets]
        peaks[shears] = np.minimum(
            peaks[shears] * c_e[responses.locations[shears] - 1], np.max(pushed_shears, axis=0)
        )
        displacement = Quantity.DISPLACEMENT.along("xyz"[case.axis])
        for row, response in enumerate(responses):
            if Quantity.of(response.quantity) in EDGE_DRIFTS:
                peaks[row] *= c_t(_place(case, response)) * c_e[response.location - 1]
            elif response.kind != "force" and not response.is_nodal:
                point = _place(case, response)
                peaks[row] *= c_t(point) * c_e[_storey_index(case, point)]
            elif response.quantity == displacement:
                peaks[row] *= c_t(_place(case, response))
        return replace(basic, peaks=peaks)


def _place(case: Case, response: Response) -> Array:
    """The coordinates of a response's node, or of the middle of its element."""
    term = response.terms[0]
    nodes = case.mesh.elements[term.tag] if term.request else [term.tag]
    return np.mean([case.mesh.point(node) for node in nodes], axis=0)


def _storey_index(case: Case, point: Array) -> int:
    """The index of the storey that holds a point, or that it is in the ceiling of."""
    up = AXES[case.model.up or "x"]
    floors = [case.mesh.point(node)[up] for node in case.model.floors[1:-1]]
    return int(np.searchsorted(floors, point[up] - 1e-6 * abs(point[up])))


def _plan_factor(case: Case, elastic: Array, pushed: Array, roof: int) -> Callable[[Array], float]:
    """c_T at any point: max(1, n by RSA) / n by the pushover.

    n is the displacement of the roof above that point, over that of the response `roof` at its centre. `elastic` and
    `pushed` are RSA's peaks and the pushover's.
    """
    rows = np.flatnonzero(case.responses.labels.quantity == Quantity.DISPLACEMENT.along("xyz"[case.axis]))
    if case.mesh.ndm < 3 or not case.model.up or not len(rows):
        return lambda _: 1.0
    up = AXES[case.model.up]
    points = np.array([_place(case, case.responses[row]) for row in rows])

    def factor(point: Array) -> float:
        distances = np.linalg.norm(np.delete(points - point, up, axis=1), axis=1).round(6)
        top = rows[np.lexsort((-points[:, up], distances))[0]]  # the highest node of the nearest column line
        return float(max(1, elastic[top] / elastic[roof]) / (pushed[top] / pushed[roof]))

    return factor
