"""A building's storeys along one axis: what each one's drift is measured between, and which elements carry its shear."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ground_motions.errors import InputError
from ground_motions.spelling import option
from ground_motions.units import Array

from .layout import NEAR
from .members import Kind, Members
from .mesh import Mesh, reachable
from .model import Model
from .responses import AXES, Term

CUT = 0.501  # of a storey's height: a little over half, to be clear of nodes at mid-height
STANDING = Kind.COLUMN, Kind.WALL, Kind.BRACE


class Storey(NamedTuple):
    """The storey of this `number`, between the floors' nodes `lower` and `upper`, which lie `rise` apart.

    Attributes:
        above: the nodes above a cut at its mid-height.
        held_above: the supports above that cut, as beside a basement or on a hillside. They are no part of its shear.
        bearings: for each bearing in series with its columns, its node that stays and its node that slides. The one
            nearest to the floors' nodes comes first.
        is_bearing: whether it is a layer of bearings and nothing else.
    """

    number: int
    lower: int
    upper: int
    rise: float
    above: set[int]
    held_above: set[int]
    bearings: dict[int, int]
    is_bearing: bool

    def drift(self, mesh: Mesh, up: int, axis: int) -> tuple[tuple[Term, ...], float]:
        """The terms of its drift, without the travel of its bearings; and the height that this is over, if any."""
        nodes = [(self.upper, 1.0), (self.lower, -1.0)]
        height = self.rise
        for (stays, slides), share in zip(self.bearings.items(), self._shares(mesh, up, axis), strict=False):
            nodes += [(slides, -share), (stays, share)]
            height -= share * abs(mesh.points[slides][up] - mesh.points[stays][up])
        return tuple(Term(node, axis, factor / (height or 1)) for node, factor in nodes), height

    def _shares(self, mesh: Mesh, up: int, axis: int) -> list[float]:
        """The weights by which the first few `bearings` give the travel under the upper floor's node.

        In a plane the first does. In 3D the building may twist on them, so a straight line is fitted across the lowest.
        """
        points = np.array([mesh.points[slides] for slides in self.bearings.values()])
        if mesh.ndm < 3 or len(points) < 2:
            return [1.0]
        across = 3 - up - axis
        places = points[points[:, up] == points[0, up], across]
        offsets = places - places.mean()
        slope = (mesh.points[self.upper][across] - places.mean()) / (offsets @ offsets or 1)
        shares: list[float] = (1 / len(places) + slope * offsets).tolist()
        return shares


def find_storeys(members: Members, axis: int) -> list[Storey]:
    """The storeys of the members' model, as shaking along `axis` sees them."""
    model = members.model
    mesh = members.mesh
    levels = floor_heights(model, mesh)
    ground = mesh.ground(axis)
    if model.floors[0] not in ground:
        raise InputError(
            f"Floors start at the ground, but node {model.floors[0]} is free. Put a support's node first."
        )
    rises = [0.0] * (len(model.floors) - 1) if levels is None else np.diff(levels).tolist()
    staying = _staying(members, axis)
    storeys = []
    for number, ((lower, upper), above) in enumerate(
        zip(pairwise(model.floors), nodes_above(model, mesh, axis), strict=True), 1
    ):
        rise = rises[number - 1]
        foot = mesh.points[lower][members.up]
        cut = foot + CUT * rise + NEAR * mesh.size
        held_above = {node for node in ground if mesh.points[node][members.up] > cut}
        slides = lower in staying and upper not in staying
        stands = slides and any(_heights_within(members, foot, foot + rise))
        bearings = _bearings(members, staying, upper) if stands else {}
        storeys.append(
            Storey(
                number, lower, upper, rise, above, held_above, bearings=bearings, is_bearing=slides and not stands
            )
        )
    return storeys


def floor_heights(model: Model, mesh: Mesh) -> Array | None:
    """The floors' heights above the ground floor, in the model's unit; None if their nodes have none."""
    points = np.array([mesh.point(node) for node in model.floors])
    if model.up is None or not np.ptp(points[:, AXES[model.up]]):
        return None
    levels = points[:, AXES[model.up]]
    if not (np.diff(levels) >= 0).all():
        raise InputError(
            f"The floors' nodes must rise along {model.up}, but lie at {levels.tolist()}. Check {option('floors')}."
        )
    return levels - levels[0]


def nodes_above(model: Model, mesh: Mesh, axis: int) -> list[set[int]]:
    """For each storey, the nodes above a cut at its mid-height. The cut passes around whatever a constraint joins."""
    levels = floor_heights(model, mesh)
    ground = mesh.ground(axis)
    links = [*mesh.elements.values(), *mesh.tied_pairs(axis)]
    above: list[set[int]] = []
    for storey in range(1, len(model.floors)):
        below = mesh.tied([*ground, *model.floors[:storey]], axis)
        if model.floors[storey] in below:  # a rigid storey
            above.append(set())
        elif levels is not None and model.up and levels[storey] > levels[storey - 1]:
            up = AXES[model.up]
            height = mesh.coordinates[:, up] - mesh.point(model.floors[0])[up]
            cut = levels[storey - 1] + CUT * (levels[storey] - levels[storey - 1])
            above.append(mesh.tied(set(mesh.nodes[height > cut].tolist()) - below, axis))
        else:  # with no height, it carries what can be reached from its top without passing a lower floor
            upper_links = [[node for node in link if node not in below] for link in links]
            above.append(reachable(model.floors[storey:], upper_links))
    return above


def _staying(members: Members, axis: int) -> set[int]:
    """The nodes that stay with the ground when the building slides as one body on its bearings."""
    mesh = members.mesh
    loose = {bearing for bearing in members.of_kind(Kind.BEARING) if members.slides(bearing)}
    if not loose or (axis == members.up and mesh.ndm > 1):
        return set(mesh.points)
    loose.update(members.of_kind(Kind.DAMPER))
    links = [nodes for element, nodes in mesh.elements.items() if element not in loose]
    return reachable(mesh.ground(axis), [*links, *mesh.tied_pairs(axis)])


def _heights_within(members: Members, low: float, high: float) -> Iterator[bool]:
    """For each element of a column, a wall or a brace, whether it lies between these heights."""
    for element in members.of_kind(*STANDING):
        heights = [members.mesh.points[node][members.up] for node in members.mesh.elements[element]]
        yield bool(np.ptp(heights) and low < np.mean(heights) < high)


def _bearings(members: Members, staying: set[int], upper: int) -> dict[int, int]:
    """The two nodes of each bearing under the sliding body, from the one that is most nearly under the node `upper`."""
    points = members.mesh.points
    pairs = []
    for bearing in members.of_kind(Kind.BEARING):
        stays, slides = sorted(members.mesh.elements[bearing][:2], key=lambda node: node not in staying)
        if stays in staying and slides not in staying and points[slides][members.up] <= points[upper][members.up]:
            offset = np.linalg.norm(np.delete(points[slides] - points[upper], members.up))
            pairs.append((points[slides][members.up], offset, stays, slides))
    return {stays: slides for *_, stays, slides in sorted(pairs)}
