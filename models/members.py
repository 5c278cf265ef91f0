"""Finding a model's members, by their geometry, by what is joined to what, and by how their springs behave."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from enum import StrEnum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ground_motions.units import Array

from .floors import usual_gap
from .layout import Layout, Slope
from .mesh import Mesh
from .model import Model
from .properties import Material, Properties, dashpot_materials, element_types, is_spring
from .responses import AXES

BEARINGS = re.compile("bearing|slider|fpb|friction|rubber|^hdr|elastomeric|watson|multipleshear|^tfp|yamamoto")
JOINTS = re.compile("joint")
# These are ratios to the model's own sizes, so they hold for a specimen on a shaking table as for a tower.
SHORT = 1 / 3  # of a storey's height: a link that is shorter is a spring, and not a member
BRACE_RISE = 0.4  # of a storey's height, from which a sloping member is a brace and not a rafter
RIGID = 1e3  # times the whole structure's stiffness, from which a linear spring is only a tie
SLACK = 1e-5  # the same, under which it is a pin


class Kind(StrEnum):
    """The column `kind` of the table `members`."""

    COLUMN = auto()
    BEAM = auto()
    BRACE = auto()
    WALL = auto()
    HINGE = auto()
    PANEL = auto()
    BEARING = auto()
    DAMPER = auto()
    OTHER = auto()


class End(NamedTuple):
    """One end of a member: the `side`, 1 or 2, of its last `element`, and the `node` there.

    `joint` is the node beyond any springs that carry its moment, and is else that same node.
    """

    element: int
    side: int
    node: int
    joint: int


class Member(NamedTuple):
    """A column, beam, brace or wall that runs between two `ends`. Its `number` is the lowest of its `elements`."""

    number: int
    kind: Kind
    elements: list[int]
    ends: tuple[End, End]


class Bending(NamedTuple):
    """How a spring bends about one of its own axes, "x", "y" or "z". Its materials there are at these `positions`."""

    axis: str
    positions: list[int]
    material: Material


class Members:
    """The members of a `model`. `stiffness` is the whole structure's, ω₁² times its mass, by which springs are judged.

    `massive` are the nodes that have mass.

    Attributes:
        kinds: each element's `Kind`. A pin or a tie has that of the member which it ends.
        owners: each element's member, by its number. A hinge belongs to the member that it ends.
        lines: the members that run between two ends.
        storey_height: the usual one, in the model's unit, or 0 if it has no height.
    """

    def __init__(
        self, model: Model, mesh: Mesh, properties: Properties, stiffness: float, massive: set[int]
    ) -> None:
        self.model = model
        self.mesh = mesh
        self.properties = properties
        self.stiffness = stiffness
        self._massive = massive
        self.up = AXES.get(model.up or "", mesh.ndm - 1)
        self.types = element_types(model.commands)
        self._levels = np.array([mesh.point(node)[self.up] for node in model.floors])
        self._ground = set().union(*(mesh.ground(axis) for axis in self._across))
        self.storey_height = self._storey_height()

        by_type = {element: self._kind_by_type(element) for element in mesh.elements}
        self.kinds = {element: kind for element, kind in by_type.items() if kind}
        self.owners = {element: element for element in mesh.elements}
        springs = self._short_springs()
        bars = [element for element in mesh.elements if element not in self.kinds and element not in springs]
        walls = [tag for tag, kind in self.kinds.items() if kind is Kind.WALL and len(mesh.elements[tag]) == 2]
        self.layout = Layout(mesh, self.up, bars + walls, springs, self.storey_height)
        self.kinds |= dict.fromkeys(self.layout.panel_edges, Kind.PANEL)
        chains = list(self.layout.chains(self._levels))
        for chain in chains:
            self.kinds |= dict.fromkeys(chain, self._kind_of_chain(chain))
            self.owners |= dict.fromkeys(chain, min(chain))
        self._sort_springs(springs)
        self.lines = [Member(min(chain), self.kinds[chain[0]], chain, self._ends(chain)) for chain in chains]

    def of_kind(self, *kinds: Kind) -> list[int]:
        """The elements of these kinds."""
        return [element for element in self.mesh.elements if self.kinds[element] in kinds]

    def storey(self, element: int) -> int:
        """The storey of an element's member. A floor's beams count with the storey below it. Without floors it is 0."""
        nodes = [
            node
            for one in self.layout.chain_of.get(self.owners[element], [element])
            for node in self.mesh.elements[one]
        ]
        floors = self.model.floors
        heights = [self.mesh.points[node][self.up] for node in nodes]
        if not floors:
            return 0
        if not np.ptp(self._levels):
            return max((floors.index(node) for node in nodes if node in floors), default=0)
        if np.ptp(heights) <= SHORT * self.storey_height and self.kinds[element] is not Kind.BEARING:
            distances = np.abs(self._levels - np.mean(heights))
            # The last of the nearest, since a floor on bearings is as low as the ground.
            return int(np.flatnonzero(distances == distances.min())[-1])
        middle = (max(heights) + min(heights)) / 2
        return int(
            np.clip(np.searchsorted(self._levels, middle), 1 if middle >= self._levels[0] else 0, len(floors) - 1)
        )

    def summary(self) -> str:
        """Such as "6 columns, 3 beams and 18 hinges", with the elements that were not understood."""
        counts = Counter(member.kind for member in self.lines)
        in_lines = {element for member in self.lines for element in member.elements}
        for kind in (Kind.WALL, Kind.HINGE, Kind.BEARING, Kind.DAMPER):
            counts[kind] += len(set(self.of_kind(kind)) - in_lines - self._pins)
        counts[Kind.PANEL] = len({self.owners[element] for element in self.of_kind(Kind.PANEL)})
        names = {Kind.PANEL: "panel zone"}
        parts = []
        for kind in Kind:
            if counts[kind]:
                plural = "s" if counts[kind] > 1 else ""
                parts.append(f"{counts[kind]} {names.get(kind, kind)}{plural}")
        others = len(self.of_kind(Kind.OTHER))
        return f"{', '.join(parts) or 'none'}; {others} of the {len(self.kinds)} elements are not understood"

    def bending(self, spring: int) -> Iterator[Bending]:
        """The ways in which a spring bends the member that it ends. Materials about one axis act together."""
        bar = self._ended.get(spring)
        for direction in (3, 4, 5):
            own = {position: one for position, about, one in self._materials(spring) if about == direction}
            twists = (
                bar is not None
                and self.mesh.ndm == 3
                and abs(self._axis(spring, direction) @ self._along(bar)) > 0.9
            )
            if own and not twists:
                stiffness = sum(one.stiffness for one in own.values())
                main = min(own.values(), key=lambda one: one.is_linear)
                yield Bending("xyz"[direction - 3], list(own), main._replace(stiffness=stiffness))

    def slides(self, bearing: int) -> bool:
        """Whether a bearing lets what stands on it move sideways."""
        return not is_spring(self.types.get(bearing, "")) or bool(self._sliding(bearing))

    @property
    def _across(self) -> list[int]:
        return [axis for axis in range(self.mesh.ndm) if axis != self.up or self.mesh.ndm == 1]

    def _storey_height(self) -> float:
        """The usual distance between the floors; or, if none are named, between the heights of the level elements."""
        if len(self._levels) and np.ptp(self._levels):
            return usual_gap(self._levels)
        heights = self.mesh.coordinates[:, self.up]
        levels = [heights.min(), heights.max()]
        for nodes in self.mesh.elements.values():
            span = self.mesh.points[nodes[-1]] - self.mesh.points[nodes[0]]
            if span.any() and not span[self.up]:
                levels.append(self.mesh.points[nodes[0]][self.up])
        return usual_gap(np.array(levels))

    def _kind_by_type(self, element: int) -> Kind | None:
        """The kind of an element that can be only one thing."""
        nodes = self.mesh.elements[element]
        kind = self.types.get(element, "")
        if JOINTS.search(kind):
            return Kind.PANEL
        if BEARINGS.search(kind):
            return Kind.BEARING
        if "mvlem" in kind:
            return Kind.WALL
        if len(nodes) != 2:
            return Kind.WALL if self._is_upright_sheet(nodes) else Kind.OTHER
        return Kind.DAMPER if element in self._damped else None

    @cached_property
    def _damped(self) -> set[int]:
        """The trusses of dashpots, and the springs that have a dashpot and nothing else that lets them slide."""
        dashpots = dashpot_materials(self.model.commands)
        trusses = [one for one in self.model.commands if one[0] == "element" and "truss" in str(one[1]).lower()]
        damped = {truss[2] for truss in trusses if len(truss) > 6 and truss[6] in dashpots}
        springs = self.properties.elements.items()
        return damped | {
            tag for tag, spring in springs if dashpots & set(spring.materials) and not self._sliding(tag)
        }

    def _is_upright_sheet(self, nodes: list[int]) -> bool:
        """Whether an element's nodes lie in one vertical plane, and above the supports."""
        points = np.array([self.mesh.points[node] for node in nodes])
        plan = np.delete(points - points[0], self.up, axis=1)
        flat = self.mesh.ndm == 2 or np.linalg.matrix_rank(plan, tol=1e-6 * self.mesh.size) == 1
        buried = len(self._levels) and points[:, self.up].max() <= self._levels[0]
        return bool(len(nodes) > 2 and flat and np.ptp(points[:, self.up]) and not buried)

    def _short_springs(self) -> list[int]:
        """The elements that are too short to be members themselves."""
        pairs = [element for element in self.mesh.elements if element not in self.kinds]
        lengths = {element: float(np.linalg.norm(self._span(element))) for element in pairs}
        links = [element for element in pairs if is_spring(self.types.get(element, ""))]
        # In a building of nothing but links, each storey is as high as its own.
        longest = self.storey_height if len(links) < len(pairs) else max(lengths.values(), default=0)
        return [one for one in pairs if not lengths[one] or (one in links and lengths[one] < SHORT * longest)]

    def _span(self, element: int) -> Array:
        first, last = self.mesh.elements[element]
        return self.mesh.points[last] - self.mesh.points[first]

    def _kind_of_chain(self, chain: list[int]) -> Kind:
        first = chain[0]
        if first in self.kinds:
            return self.kinds[first]
        slope = self.layout.slopes[first]
        is_link = is_spring(self.types.get(first, ""))
        if slope is Slope.UPRIGHT:
            # A link that carries only shear stands for a wall, if there are other columns to carry the weight.
            shears = is_link and self.mesh.ndm > 1 and 0 not in self.properties.of(first).directions
            return Kind.WALL if shears and self._has_posts else Kind.COLUMN
        if slope is Slope.LEVEL:
            return Kind.OTHER if is_link else Kind.BEAM
        rise = sum(abs(self._span(element)[self.up]) for element in chain)
        is_axial = is_link or "truss" in self.types.get(first, "")
        is_rafter = rise < BRACE_RISE * self.storey_height or self.layout.ends_at_a_ridge(chain)
        return Kind.BEAM if is_rafter and not is_axial else Kind.BRACE

    @cached_property
    def _has_posts(self) -> bool:
        upright = (element for element, slope in self.layout.slopes.items() if slope is Slope.UPRIGHT)
        return any(not is_spring(self.types.get(element, "")) for element in upright)

    def _sort_springs(self, springs: list[int]) -> None:
        """Give each short spring its kind, and the member that it ends."""
        self._pins: set[int] = set()
        self._at: dict[int, list[int]] = defaultdict(list)  # each node's elements
        for element, node in self.mesh.joints.tolist():
            self._at[node].append(element)
        self._ended = {spring: self._ended_by(spring) for spring in springs}
        for spring, bar in self._ended.items():
            self.kinds[spring] = self._kind_of_spring(spring, bar)
            if bar is not None and self.kinds[spring] not in (Kind.BEARING, Kind.PANEL):
                self.owners[spring] = self.owners[bar]
        for zone in self.layout.zones(self.of_kind(Kind.PANEL)):
            self.owners |= dict.fromkeys(zone, min(zone))

    def _ended_by(self, spring: int) -> int | None:
        """The element of a member that the spring ends, which is the only one at one of its nodes.

        At a corner both nodes have only one. The joint's node is then the one that has the mass, or that the other is
        tied to. Failing that, the spring is the beam's.
        """
        constrained = set(self.mesh.ties[:, 1].tolist())
        found = []
        for node in self.mesh.elements[spring]:
            bars = [element for element in self._at[node] if element in self.layout.slopes]
            if len(bars) == 1 and bars[0] not in self.layout.panel_edges:
                is_floor = node in self._massive or node in self.model.floors
                is_column = self.layout.slopes[bars[0]] is Slope.UPRIGHT
                found.append((len(self._at[node]), is_floor, node not in constrained, is_column, bars[0]))
        return min(found)[-1] if found else None

    def _kind_of_spring(self, spring: int, bar: int | None) -> Kind:
        nodes = self.mesh.elements[spring]
        if not self.storey_height:  # a shear building whose floors all lie at one point
            return Kind.COLUMN
        if all(self.layout.panel_edges & set(self._at[node]) for node in nodes):
            return Kind.PANEL
        ended = None if bar is None else self.kinds[bar]
        sliding = self._sliding(spring)
        bending = [one for *_, one in self.bending(spring) if self._is_flexible(one, self.storey_height**2)]
        turns = any(not one.is_linear for one in bending) or "section" in self.types.get(spring, "")
        grounded = bool(self._ground & set(nodes))
        # A column's own shear spring loses strength, as no isolator or soil does.
        is_own = ended is Kind.BRACE or (ended is not None and any(one.weakens for one in sliding))
        if sliding and not is_own and not (turns and ended):
            isolates = ended is not Kind.BEAM and any(not one.is_linear for one in sliding)
            if grounded or isolates:
                return Kind.BEARING
        if turns or (bending and not grounded):
            return Kind.HINGE if ended or grounded else Kind.PANEL
        if grounded and any(self._is_flexible(one) for _, _, one in self._materials(spring)) and not is_own:
            return Kind.BEARING
        self._pins.add(spring)
        return ended or Kind.OTHER

    def _materials(self, spring: int) -> Iterator[tuple[int, int, Material]]:
        element = self.properties.of(spring)
        for position, (direction, tag) in enumerate(zip(element.directions, element.materials, strict=True)):
            if tag in self.properties.materials:
                yield position, direction, self.properties.materials[tag]

    def _sliding(self, spring: int) -> list[Material]:
        """Those of a spring's materials that let it move sideways."""
        return [
            material
            for _, direction, material in self._materials(spring)
            if direction < 3 and self._is_flexible(material)
            if self.mesh.ndm == 1 or abs(self._axis(spring, direction)[self.up]) < 0.5
        ]

    def _axis(self, spring: int, direction: int) -> Array:
        """The unit vector along which, or about which, a spring acts in that `direction`."""
        x, y = np.array(self.properties.of(spring).axes or np.eye(3)[:2])
        return (x, y, np.cross(x, y))[direction % 3]

    def _along(self, bar: int) -> Array:
        return self._span(bar) / np.linalg.norm(self._span(bar))

    def _is_flexible(self, material: Material, arm_squared: float = 1.0) -> bool:
        """Whether a material is neither a tie nor a pin. One that turns is judged at the end of an arm."""
        return not material.is_linear or SLACK < material.stiffness / (self.stiffness * arm_squared) < RIGID

    def _ends(self, chain: list[int]) -> tuple[End, End]:
        first, last = (self._end(element, node) for element, node in self.layout.ends(chain))
        return first, last

    def _end(self, element: int, node: int) -> End:
        """The end of a member at this `node`. Its joint lies beyond its own hinges, but not beyond a pin."""
        hinges = {
            one
            for one in self._at[node]
            if self.kinds[one] is Kind.HINGE and self.owners[one] == self.owners[element]
        }
        beyond = [other for hinge in sorted(hinges) for other in self.mesh.elements[hinge] if other != node]
        return End(element, self.mesh.elements[element].index(node) + 1, node, beyond[0] if beyond else node)
