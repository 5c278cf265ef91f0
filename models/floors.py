"""Finding the levels of a building from where its mass lies."""

from itertools import pairwise, permutations

import numpy as np

from ground_motions.units import Array

from .mesh import Mesh, reachable

# These are ratios to the model's own sizes, which hold for the buildings and roofs of the benchmarks.
LEVEL_DEPTH = 0.22  # of a storey; masses this near in height are one level, as those around a panel zone are
LIGHT = 0.1  # of the heaviest level's mass; anything lighter is a floor only if it is the top one, or has beams
TOKEN = 0.005  # the same; anything lighter is no floor at all
ON_LEVELS = 0.6  # the least share of a building's mass that lies on its levels
UPRIGHT = 0.27  # the tangent of 15°, by which a column may lean


def vertical_axis(mesh: Mesh, floors: tuple[int, ...], guess: bool) -> str | None:
    """The axis along which the `floors` rise; or else, with `guess`, the one at whose foot the supports lie."""
    if mesh.ndm < 3:
        return "xy"[mesh.ndm - 1]
    if floors and {floors[0], floors[-1]} <= mesh.points.keys():
        rise = np.abs(mesh.point(floors[-1]) - mesh.point(floors[0]))[1:]
        return "yz"[rise.argmax()] if rise.any() else None
    feet = np.array([mesh.point(node) for node in mesh.ground(0)])
    if guess and len(feet):
        for axis in (2, 1):
            if np.ptp(feet[:, axis]) < 0.3 * np.ptp(mesh.coordinates[:, axis]):
                return "xyz"[axis]
    return None


def usual_gap(heights: Array) -> float:
    """The distance between neighbouring `heights` in which half of their whole range is spent; 0 if they are all one."""
    gaps = np.sort(np.diff(np.unique(heights)))
    return float(gaps[np.searchsorted(np.cumsum(gaps), gaps.sum() / 2)]) if len(gaps) else 0.0


def find_floors(mesh: Mesh, masses: Array, up: int) -> tuple[int, ...]:
    """A node a level, from the ground up; or none, if this is no building.

    `masses` has shape (axes, degrees of freedom).
    """
    across = [axis for axis in range(mesh.ndm) if axis != up or mesh.ndm == 1]
    axis = next((axis for axis in across if masses[axis].any()), across[0])
    ground = mesh.ground(axis)
    moving = (masses[axis] > 0) & ~np.isin(mesh.dofs[:, 0], list(ground))
    mass = dict(zip(mesh.dofs[moving, 0].tolist(), masses[axis][moving].tolist(), strict=True))
    if not mass or not ground:
        return ()
    height = {node: float(point[up]) for node, point in mesh.points.items()}
    if len(set(height.values())) == 1:
        return () if mesh.size else _chain(mesh, ground, mass)

    levels = _levels(mesh, up, mass, height)
    below = [node for node in ground if height[node] <= height[levels[0][0]]]
    on_levels = sum(mass[node] for level in levels for node in level)
    if not below or on_levels < ON_LEVELS * sum(mass.values()):
        return ()
    plan = {node: np.delete(point, up) / mesh.size for node, point in mesh.points.items()}
    floors = _floor_nodes(mesh, levels, mass, plan)

    # An arch or a dome has mass at many heights, but few of them on columns, and none above another.
    storeys = np.diff([height[node] for node in floors]) / mesh.size
    offsets = [np.linalg.norm(plan[lower] - plan[upper]) for lower, upper in pairwise(floors)]
    heads = _column_heads(mesh, up)
    on_columns = [not heads.isdisjoint(_at_height(mesh, level, height)) for level in levels]
    if len(storeys) and (np.median(storeys) <= np.median(offsets) or np.mean(on_columns) <= 0.5):
        return ()

    return _base(mesh, up, below, floors[0], plan), *floors


def _base(mesh: Mesh, up: int, supports: list[int], first: int, plan: dict[int, Array]) -> int:
    """The one of the `supports` from which the storey under the floor's node `first` is measured.

    That is at the street, where a basement's floor is held too. On a hillside it is the foot that is most nearly under it.
    """
    height = {node: mesh.points[node][up] for node in (*supports, first)}
    supports = [node for node in supports if height[node] < height[first]] or supports
    street = max(height[node] for node in supports)
    feet = [node for node in supports if height[node] == street]
    level = {node for nodes in mesh.elements.values() if _is_level(mesh, nodes, up) for node in nodes}
    is_floor = not (level | set(mesh.ties[:, :2].ravel().tolist())).isdisjoint(feet)
    return min(
        feet if is_floor else supports,
        key=lambda node: (np.linalg.norm(plan[node] - plan[first]), -height[node], node),
    )


def _column_heads(mesh: Mesh, up: int) -> set[int]:
    """The nodes that an upright element reaches from below."""
    heads = set()
    for nodes in mesh.elements.values():
        for foot, head in permutations(nodes, 2):
            span = mesh.points[head] - mesh.points[foot]
            if np.linalg.norm(np.delete(span, up)) < UPRIGHT * span[up]:
                heads.add(head)
    return heads


def _at_height(mesh: Mesh, level: list[int], height: dict[int, float]) -> set[int]:
    """All the nodes at the height of a level, since its mass may stand on a node of its own."""
    return {
        node for node in mesh.points if np.isclose(height[node], height[level[0]], atol=1e-6 * mesh.size, rtol=0)
    }


def _levels(mesh: Mesh, up: int, mass: dict[int, float], height: dict[int, float]) -> list[list[int]]:
    """The nodes with mass at each level, from the lowest. The heaviest heights take in the lighter ones near them."""
    nodes_at: dict[float, list[int]] = {}
    for node in mass:
        nodes_at.setdefault(round(height[node] / mesh.size, 6) * mesh.size, []).append(node)
    mass_at = {level: sum(mass[node] for node in nodes) for level, nodes in nodes_at.items()}
    heavy = [level for level, own in mass_at.items() if own >= LIGHT * max(mass_at.values())]
    depth = LEVEL_DEPTH * usual_gap(np.array([*heavy, min(height.values())]))
    gathered: dict[float, float] = {}
    for level in sorted(mass_at, key=lambda level: -mass_at[level]):
        near = next((heavier for heavier in gathered if abs(heavier - level) < depth), level)
        gathered[near] = gathered.get(near, 0) + mass_at[level]
    heads = _column_heads(mesh, up)
    beams = [nodes for nodes in mesh.elements.values() if _is_level(mesh, nodes, up)]

    def is_floor(level: float) -> bool:
        share = gathered[level] / max(gathered.values())
        nodes = _at_height(mesh, nodes_at[level], height)
        is_deck = level == max(gathered) or any(beam[0] in nodes for beam in beams)
        return share >= LIGHT or (share >= TOKEN and is_deck and not heads.isdisjoint(nodes))

    return [nodes_at[level] for level in sorted(gathered) if is_floor(level)]


def _is_level(mesh: Mesh, nodes: list[int], up: int) -> bool:
    span = mesh.points[nodes[-1]] - mesh.points[nodes[0]]
    return bool(span.any() and not span[up])


def _floor_nodes(mesh: Mesh, levels: list[list[int]], mass: dict[int, float], plan: dict[int, Array]) -> list[int]:
    """Each level's node, from the lowest.

    That is its diaphragm's own node, if this carries most of its mass. Otherwise the roof takes the node nearest its
    centre of mass, and each lower level the one nearest that of the level above, so that they keep to a column line.
    """
    diaphragms = set(mesh.ties[:, 0].tolist()) - set(mesh.ties[:, 1].tolist()) if mesh.ndm == 3 else set()
    roof = levels[-1]
    line = np.average([plan[node] for node in roof], axis=0, weights=[mass[node] for node in roof])
    floors: list[int] = []
    for level in reversed(levels):
        total = sum(mass[node] for node in level)
        heavy = [node for node in level if node in diaphragms and mass[node] > 0.5 * total]
        distances = {node: round(float(np.linalg.norm(plan[node] - line)), 6) for node in heavy or level}
        floors.insert(0, min(sorted(distances), key=distances.__getitem__))
        line = plan[floors[0]]
    return floors


def _chain(mesh: Mesh, ground: set[int], mass: dict[int, float]) -> tuple[int, ...]:
    """The floors of a shear building whose nodes all lie at one point, by how many nodes lie below each."""

    def nodes_below(node: int) -> int:
        return len(reachable(ground, [ends for ends in mesh.elements.values() if node not in ends]))

    counts = {node: nodes_below(node) for node in mass}
    if len(set(counts.values())) < len(mass):  # it branches
        return ()
    return min(ground), *sorted(mass, key=counts.__getitem__)
