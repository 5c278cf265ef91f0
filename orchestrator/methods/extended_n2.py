"""The extended N2 method (Kreslin and Fajfar 2011 and 2012), which corrects N2 for higher modes by RSA."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ground_motions import InputError
from ground_motions.spelling import option
from ground_motions.units import Array
from models import Response
from models.responses import AXES, EDGE_DRIFTS, STOREY_DRIFTS, Quantity

from ..post.combination import combine
from .case import Case
from .codes import LoadPattern, note_damping
from .estimate import Estimate, Target
from .method import SPECTRUM_FIRST, AxisByAxis
from .n2 import N2

ROOF_DEPTH = 0.25  # of the top storey's height: nodes this near to the roof's level belong to it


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
        note_damping(case, self.name)
        basic = N2(self.pattern, self.tc)._basic(case)
        roof = np.flatnonzero(responses.of_quantity(Quantity.FLOOR_DISPLACEMENT))[-1]
        elastic = case.combine(case.modal_peaks)
        elastic = elastic * basic.peaks[roof] / elastic[roof]
        c_e = np.maximum(elastic[drifts] / np.maximum(basic.peaks[drifts], 1e-300), 1)  # for each storey
        c_t = _plan_factor(case, basic.targets)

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


def _plan_factor(case: Case, targets: Sequence[Target]) -> Callable[[Array], float]:
    """c_T at any point: max(1, n by RSA) / n by the pushover at its `targets`.

    n is the displacement of the roof's node that is nearest in plan, over that of the roof's own node at its centre.
    """
    mesh = case.mesh
    if mesh.ndm < 3 or not case.model.up:
        return lambda _: 1.0
    up = AXES[case.model.up]
    centre = case.model.floors[-1]
    height = mesh.point(centre)[up] - mesh.point(case.model.floors[-2])[up]  # of the top storey
    on_roof = np.abs(mesh.coordinates[:, up] - mesh.point(centre)[up]) <= ROOF_DEPTH * height
    ground = mesh.ground(case.axis)
    nodes = [centre, *(node for node in mesh.nodes[on_roof].tolist() if node not in ground)]
    rows = [mesh.row[node, case.axis] for node in nodes]
    plan = np.delete([mesh.point(node) for node in nodes], up, axis=1)

    modes = case.modes
    modal = [
        mode.participation * mode.shape[rows] * psa / mode.omega**2
        for mode, psa in zip(modes, case.psa, strict=True)
    ]
    elastic = combine(
        modal, [mode.period for mode in modes], [mode.damping for mode in modes], case.settings.combination
    )
    pushed = np.max([np.abs(target.read(target.curve.push.displacements)[rows]) for target in targets], axis=0)

    def factor(point: Array) -> float:
        nearest = np.linalg.norm(plan - np.delete(point, up), axis=1).round(6).argmin()
        return float(max(1, elastic[nearest] / elastic[0]) / (pushed[nearest] / pushed[0]))

    return factor
