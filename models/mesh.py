"""A model's nodes, elements, supports and ties, as OpenSees reports them once it is built."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ground_motions.errors import InputError
from ground_motions.units import Array


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vectors over the model have an entry for each row of `dofs`. Degrees of freedom count from 0."""

    nodes: Array  # tags
    coordinates: Array  # a row a node
    dofs: Array  # rows of (node, degree of freedom)
    supports: Array  # the rows of `dofs` that are fixed
    ties: Array  # rows of (retained node, constrained node, degree of freedom)
    joints: Array  # rows of (element, node), in each element's own order
    trusses: Array  # the elements that have one axial stress

    @property
    def ndm(self) -> int:
        """The number of dimensions."""
        return self.coordinates.shape[1]

    @property
    def size(self) -> float:
        """The model's largest extent along any axis."""
        return float(np.ptp(self.coordinates, axis=0).max())

    @cached_property
    def row(self) -> dict[tuple[int, int], int]:
        """The position in a vector of each (node, degree of freedom)."""
        return {(node, dof): row for row, (node, dof) in enumerate(self.dofs.tolist())}

    @cached_property
    def ndf(self) -> dict[int, int]:
        """Each node's number of degrees of freedom."""
        return Counter(self.dofs[:, 0].tolist())

    @cached_property
    def points(self) -> dict[int, Array]:
        """Each node's coordinates."""
        return dict(zip(self.nodes.tolist(), self.coordinates, strict=True))

    @cached_property
    def elements(self) -> dict[int, list[int]]:
        """Each element's nodes."""
        nodes = defaultdict(list)
        for element, node in self.joints.tolist():
            nodes[element].append(node)
        return dict(nodes)

    def point(self, node: int) -> Array:
        """The coordinates of a node that the user has named."""
        if node not in self.points:
            raise InputError(
                f"The model has no node {node}. Its tags run from {self.nodes.min()} to {self.nodes.max()}."
            )
        return self.points[node]

    def along(self, axis: int) -> Array:
        """The influence vector ι: 1 for each translation along `axis`."""
        return (self.dofs[:, 1] == axis).astype(float)

    @property
    def support_rows(self) -> list[int]:
        """The position in a vector of each fixed degree of freedom."""
        return [self.row[node, dof] for node, dof in self.supports.tolist()]

    def supported(self, axis: int) -> list[int]:
        """The nodes that are fixed along `axis`."""
        return self.supports[self.supports[:, 1] == axis, 0].tolist()

    def tied_pairs(self, axis: int) -> list[list[int]]:
        """The retained and the constrained node of each tie along `axis`."""
        return self.ties[self.ties[:, 2] == axis, :2].tolist()

    def tied(self, nodes: Iterable[int], axis: int) -> set[int]:
        """`nodes`, and all that constraints make move with them along `axis`."""
        return reachable(nodes, self.tied_pairs(axis))

    def ground(self, axis: int) -> set[int]:
        """The nodes that are held along `axis`, by a support or by a tie to one, unless that is an arm that can swing."""
        fixed = set(map(tuple, self.supports.tolist()))
        arms = set()
        for retained, node, dof in self.ties.tolist():
            turns = dof >= self.ndm and (retained, dof) not in fixed
            if turns and (self.points[retained] != self.points[node]).any():
                arms.add((retained, node))
        links = [pair for pair in self.tied_pairs(axis) if tuple(pair) not in arms]
        return reachable(self.supported(axis), links)

    def heights(self, up: int, floors: tuple[int, ...]) -> Array:
        """Each degree of freedom's height along `up` above the ground floor, or else above the lowest node."""
        base = self.point(floors[0])[up] if floors else self.coordinates[:, up].min()
        return np.array([self.points[node][up] for node in self.dofs[:, 0].tolist()]) - base


def reachable(start: Iterable[int], links: Iterable[list[int]]) -> set[int]:
    """The nodes that can be reached from `start` along `links`, each of which joins a few nodes."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for link in links:
        for node in link:
            neighbours[node] += link
    found: set[int] = set()
    frontier = set(start)
    while frontier:
        found |= frontier
        frontier = {other for node in frontier for other in neighbours[node]} - found
    return found


def groups(links: Iterable[Iterable[int]]) -> list[set[int]]:
    """The sets of whatever the `links` join, directly or through others."""
    group_of: dict[int, set[int]] = {}
    for link in links:
        parts = [group_of.setdefault(item, {item}) for item in link]
        largest = max(parts, key=len)
        for part in parts:
            if part is not largest and not part <= largest:
                largest |= part
                group_of |= dict.fromkeys(part, largest)
    return list({id(group): group for group in group_of.values()}.values())
