"""How a building's floors twist: their rotation, and the drifts at the edges of the plan."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .layout import NEAR
from .mesh import Mesh
from .responses import EDGE_DRIFTS, RATIO, Quantity, Response, Term
from .storeys import Storey


class ColumnLine(NamedTuple):
    """The nodes at the foot and the head of a column line, within one storey."""

    foot: int
    head: int


def twist_responses(mesh: Mesh, storeys: Sequence[Storey], up: int, shaken: Sequence[int]) -> list[Response]:
    """`floor_rotation`, and each shaken axis's drift at the left and right edges, as seen along it from above."""
    found: list[Response] = []
    for storey in storeys:
        centre = ColumnLine(storey.lower, storey.upper)
        lines = _column_lines(mesh, centre, up)
        if storey.bearings:  # each column then starts on its bearing
            slides = {tuple(mesh.points[stays]): node for stays, node in storey.bearings.items()}
            lines = [line._replace(foot=slides.get(tuple(mesh.points[line.foot]), line.foot)) for line in lines]
        found += _storey_twist(mesh, storey.number, centre, lines, up, shaken)
    return sorted(found, key=lambda response: response.quantity)


def _storey_twist(
    mesh: Mesh, storey: int, centre: ColumnLine, lines: list[ColumnLine], up: int, shaken: Sequence[int]
) -> Iterator[Response]:
    """One storey's edge drifts, and the rotation of the floor above it. `centre` has the floors' own nodes."""
    rotation: tuple[Term, ...] = (Term(centre.head, 3 + up),) if (centre.head, 3 + up) in mesh.row else ()
    widest = narrowest = NEAR * mesh.size
    for axis in sorted({0, 1, 2} - {up}) if lines else ():
        leftwards = np.cross(np.eye(3)[up], np.eye(3)[axis])
        across = np.array([mesh.points[line.head] @ leftwards for line in lines])
        width = float(np.ptp(across))
        if width <= narrowest:
            continue
        left = lines[across.argmax()]
        right = lines[across.argmin()]
        if width > widest:  # without a diaphragm, the floor's own node turns only as a joint
            widest = width
            rotation = Term(right.head, axis, 1 / width), Term(left.head, axis, -1 / width)
        if axis in shaken:
            for quantity, line in zip(EDGE_DRIFTS, (left, right), strict=True):
                height = float(mesh.point(line.head)[up] - mesh.point(line.foot)[up])
                terms = Term(line.head, axis, 1 / height), Term(line.foot, axis, -1 / height)
                yield Response(quantity.along("xyz"[axis]), storey, RATIO, terms, is_drift=True)
    if rotation:
        yield Response(str(Quantity.FLOOR_ROTATION), storey, "rad", rotation)


def _column_lines(mesh: Mesh, centre: ColumnLine, up: int) -> list[ColumnLine]:
    """The places where members have a node at the heights of both ends of `centre`, with the nearest to it first."""
    size = mesh.size or 1.0
    joined = sorted(set(mesh.joints[:, 1].tolist()))
    places = {node: np.round(mesh.points[node] / size / NEAR) for node in {*joined, *centre}}
    if places[centre.head][up] <= places[centre.foot][up]:
        return []

    def level_of(reference: int) -> dict[tuple[float, ...], int]:
        """The lowest tag at each place in plan, at the height of the node `reference`."""
        level = [node for node in reversed(joined) if places[node][up] == places[reference][up]]
        return {tuple(np.delete(places[node], up)): node for node in level}

    feet = level_of(centre.foot)
    heads = level_of(centre.head)
    lines = [ColumnLine(feet[plan], heads[plan]) for plan in heads if plan in feet]
    return sorted(
        lines, key=lambda line: (np.linalg.norm(mesh.points[line.head] - mesh.points[centre.head]), line)
    )
