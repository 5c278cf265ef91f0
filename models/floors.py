"""Finding the levels of a building from where its mass lies."""

from itertools import pairwise

import numpy as np

from ground_motions.units import Array

from .mesh import Mesh, reachable

# These four are rules of thumb, which hold for the buildings and roofs of the benchmarks.
LEVEL_DEPTH = 0.75  # m; masses this near in height are one level, as those around a panel zone are
LIGHT = 0.1  # of the heaviest level's mass; anything lighter is a brace or a column
ON_LEVELS = 0.6  # the least share of a building's mass that lies on its levels
LOWEST_STOREY = 1.5  # m; anything lower is a bearing, or a step in a roof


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


def find_floors(mesh: Mesh, masses: Array, up: int, metres: float) -> tuple[int, ...]:
    """A node a level, from the ground up; or none, if this is no building.

    `masses` has shape (axes, degrees of freedom), and `metres` is the model's length unit in m.
    """
    across = [axis for axis in range(mesh.ndm) if axis != up or mesh.ndm == 1]
    axis = next((axis for axis in across if masses[axis].any()), across[0])
    ground = mesh.ground(axis)
    moving = (masses[axis] > 0) & ~np.isin(mesh.dofs[:, 0], list(ground))
    mass = dict(zip(mesh.dofs[moving, 0].tolist(), masses[axis][moving].tolist(), strict=True))
    if not mass or not ground:
        return ()
    height = {node: float(point[up]) * metres for node, point in mesh.points.items()}
    if len(set(height.values())) == 1:
        return () if mesh.size else _chain(mesh, ground, mass)

    levels = _levels(mass, height)
    below = [node for node in ground if height[node] <= height[levels[0][0]]]
    on_levels = sum(mass[node] for level in levels for node in level)
    if not below or on_levels < ON_LEVELS * sum(mass.values()):
        return ()
    plan = {node: np.delete(point, up) * metres for node, point in mesh.points.items()}
    floors = _floor_nodes(mesh, levels, mass, plan)

    # An arch or a dome has mass at many heights, but few of them a storey apart, and none above another.
    storeys = np.diff([height[node] for node in floors])
    offsets = [np.linalg.norm(plan[lower] - plan[upper]) for lower, upper in pairwise(floors)]
    if len(storeys) and np.median(storeys) <= max(LOWEST_STOREY, np.median(offsets)):
        return ()

    street = max(height[node] for node in below)  # a basement's floors are held too
    feet = [node for node in below if height[node] == street]
    base = min(feet, key=lambda node: (np.linalg.norm(plan[node] - plan[floors[0]]), node))
    return base, *floors


def _levels(mass: dict[int, float], height: dict[int, float]) -> list[list[int]]:
    """The nodes with mass at each level, from the lowest. The heaviest heights take in the lighter ones near them."""
    nodes_at: dict[float, list[int]] = {}
    for node in mass:
        nodes_at.setdefault(round(height[node], 4), []).append(node)
    mass_at = {level: sum(mass[node] for node in nodes) for level, nodes in nodes_at.items()}
    gathered: dict[float, float] = {}
    for level in sorted(mass_at, key=lambda level: -mass_at[level]):
        near = next((heavier for heavier in gathered if abs(heavier - level) < LEVEL_DEPTH), level)
        gathered[near] = gathered.get(near, 0) + mass_at[level]
    return [nodes_at[level] for level in sorted(gathered) if gathered[level] >= LIGHT * max(gathered.values())]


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
