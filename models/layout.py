"""The geometry of a model's bars: which of them frame a panel zone, and which run on from one another as one member."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import combinations

import numpy as np

from ground_motions.units import Array

from .mesh import Mesh, groups

NEAR = 1e-6  # of the model's size: the distance within which two nodes are at one place
UPRIGHT = np.cos(np.radians(15))  # the sine of the slope from which a bar is upright
LEVEL = np.sin(np.radians(3))  # and up to which it is level
STRAIGHT = np.cos(np.radians(10))  # two bars run on within this, as those of a brace with a camber do
PANEL_SIDE = 0.3  # of a storey's height, which no piece of a panel zone's edge reaches


class Slope(Enum):
    UPRIGHT = auto()
    LEVEL = auto()
    SLOPING = auto()


class Layout:
    """The `bars` of a mesh, which are elements of two nodes, and the `springs` that join nodes at one place.

    Attributes:
        places: each node's place, as a number that it shares with the nodes at the same point or across a spring.
        slopes: each bar's `Slope`.
        panel_edges: the bars that frame a panel zone.
        chain_of: the bars of each member, by the lowest of them, once `chains` has found those.
    """

    def __init__(
        self, mesh: Mesh, up: int, bars: Sequence[int], springs: Sequence[int], storey_height: float
    ) -> None:
        self.mesh = mesh
        self.up = up
        self.storey_height = storey_height
        at_point = defaultdict(list)
        for node, point in mesh.points.items():
            at_point[tuple(np.round(point / (NEAR * mesh.size or 1)))].append(node)
        together = groups([*at_point.values(), *(mesh.elements[spring] for spring in springs)])
        self.places = {node: place for place, nodes in enumerate(together) for node in nodes}
        self.slopes = {bar: self._slope(bar) for bar in bars}
        self.panel_edges = self._panel_edges()
        self.chain_of: dict[int, list[int]] = {}

    def chains(self, levels: Array) -> Iterator[list[int]]:
        """The bars of each member. A column also ends at each of the floors' `levels`."""
        meeting = defaultdict(list)
        for bar in self.slopes:
            for node in self.mesh.elements[bar]:
                meeting[self.places[node]].append((bar, node))
        held = {
            self.places[node] for node in self.mesh.supports[:, 0].tolist() if node in self.mesh.ground(self.up)
        }
        links = [[bar] for bar in self.slopes if bar not in self.panel_edges]
        for place, ends in meeting.items():
            if place not in held and not any(bar in self.panel_edges for bar, _ in ends):
                links += self._running_on(ends, levels)
        for bars in groups(links):
            self.chain_of[min(bars)] = sorted(bars)
            yield sorted(bars)

    def ends(self, chain: Sequence[int]) -> list[tuple[int, int]]:
        """The bar and the node at each end of a chain, in the direction of its first bar."""
        first, last = (self.mesh.points[node] for node in self.mesh.elements[chain[0]])
        ends = [(bar, node) for bar in chain for node in self.mesh.elements[bar]]
        along = [self.mesh.points[node] @ (last - first) for _, node in ends]
        return [ends[int(np.argmin(along))], ends[int(np.argmax(along))]]

    def ends_at_a_ridge(self, chain: Sequence[int]) -> bool:
        """Whether nothing but sloping bars meet at the top of a sloping chain."""
        top = max((node for _, node in self.ends(chain)), key=lambda node: self.mesh.points[node][self.up])
        meeting = [
            bar
            for bar in self.slopes
            if self.places[top] in (self.places[node] for node in self.mesh.elements[bar])
        ]
        return all(self.slopes[bar] is Slope.SLOPING for bar in meeting)

    def zones(self, elements: Iterable[int]) -> Iterator[list[int]]:
        """These elements of panel zones, gathered zone by zone."""
        places = {element: [self.places[node] for node in self.mesh.elements[element]] for element in elements}
        zone_of = {place: zone for zone, own in enumerate(groups(places.values())) for place in own}
        zones = defaultdict(list)
        for element, own in places.items():
            zones[zone_of[own[0]]].append(element)
        yield from zones.values()

    def _away(self, bar: int, node: int) -> Array:
        """The unit vector along a bar, from this node of it."""
        first, last = self.mesh.elements[bar]
        span = self.mesh.points[last] - self.mesh.points[first]
        return span / np.linalg.norm(span) * (1 if node == first else -1)

    def _slope(self, bar: int) -> Slope:
        sine = abs(self._away(bar, self.mesh.elements[bar][0])[self.up])
        return Slope.UPRIGHT if sine > UPRIGHT else Slope.LEVEL if sine < LEVEL else Slope.SLOPING

    def _running_on(self, ends: list[tuple[int, int]], levels: Array) -> Iterator[list[int]]:
        """The pairs, among the `ends` of bars that meet at one place, that are parts of one member.

        A column ends at a beam or a floor, a beam at a column, and a brace at either.
        """
        present = {self.slopes[bar] for bar, _ in ends}
        height = self.mesh.points[ends[0][1]][self.up]
        at_floor = np.isclose(levels, height, atol=NEAR * self.mesh.size, rtol=0).any()
        goes_on = {
            Slope.UPRIGHT: Slope.LEVEL not in present and not at_floor,
            Slope.LEVEL: Slope.UPRIGHT not in present,
            Slope.SLOPING: present == {Slope.SLOPING} and len(ends) <= 4,
        }
        for (bar, node), (other, other_node) in combinations(ends, 2):
            alike = self.slopes[bar] is self.slopes[other] and goes_on[self.slopes[bar]]
            if alike and -self._away(bar, node) @ self._away(other, other_node) > STRAIGHT:
                yield [bar, other]

    def _panel_edges(self) -> set[int]:
        """The short upright and level bars that close into rings, as those of Krawinkler's panel zone do."""
        edges = {}
        trusses = set(self.mesh.trusses.tolist())
        for bar, slope in self.slopes.items():
            first, last = self.mesh.elements[bar]
            length = np.linalg.norm(self.mesh.points[last] - self.mesh.points[first])
            is_short = length < PANEL_SIDE * self.storey_height
            if slope is not Slope.SLOPING and is_short and bar not in trusses:
                edges[bar] = [self.places[first], self.places[last]]
        while True:  # whatever has a loose end is no part of a ring
            counts = Counter(place for places in edges.values() for place in places)
            closed = {bar: places for bar, places in edges.items() if min(counts[place] for place in places) > 1}
            if len(closed) == len(edges):
                break
            edges = closed
        rings = set()
        for zone in self.zones(edges):
            points = [self.mesh.points[node] for bar in zone for node in self.mesh.elements[bar]]
            extent = np.ptp(points, axis=0)
            if (
                extent[self.up] and extent.max() < 2 * PANEL_SIDE * self.storey_height
            ):  # and not a finely cut frame
                rings.update(zone)
        return rings
