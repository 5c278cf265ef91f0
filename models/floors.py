"""Finding the levels of a building from where its mass lies."""

import numpy as np

from ground_motions.units import Array

from .mesh import Mesh, reach

THICK = 0.75  # m; masses this near in height are one level, as those around a panel zone are
LIGHT = 0.1  # of the heaviest level's mass; anything lighter is a brace or a column


def vertical(mesh: Mesh, floors: tuple[int, ...], guess: bool) -> str | None:
    """The axis along which the `floors` rise; or else, with `guess`, the one at whose foot the supports lie."""
    if mesh.ndm < 3:
        return "xy"[mesh.ndm - 1]
    if floors and {floors[0], floors[-1]} <= mesh.points.keys():
        rise = np.abs(mesh.point(floors[-1]) - mesh.point(floors[0]))[1:]
        return "yz"[rise.argmax()] if rise.any() else None
    feet = np.array([mesh.point(node) for node in mesh.ground(0)]).reshape(-1, 3)
    standing = [k for k in (2, 1) if len(feet) and np.ptp(feet[:, k]) < 0.3 * np.ptp(mesh.coordinates[:, k])]
    return "xyz"[standing[0]] if guess and standing else None


def find_floors(mesh: Mesh, masses: Array, up: int, metres: float) -> tuple[int, ...]:
    """A node a level, from the ground up; or none, if this is no building.

    `masses` has a row an axis, with each degree of freedom's mass. A level's node is its diaphragm's own, or else
    the nearest to its centre of mass among those that keep to one column line.
    """
    across = [k for k in range(mesh.ndm) if k != up or mesh.ndm == 1]
    axis = next((k for k in across if masses[k].any()), across[0])
    ground = mesh.ground(axis)
    rows = (masses[axis] > 0) & ~np.isin(mesh.dofs[:, 0], list(ground))
    mass = dict(zip(mesh.dofs[rows, 0].tolist(), masses[axis][rows].tolist(), strict=True))
    if not mass or not ground:
        return ()
    height = {node: float(point[up]) * metres for node, point in mesh.points.items()}
    if len(set(height.values())) == 1:
        return _chain(mesh, ground, mass) if not np.ptp(mesh.coordinates, axis=0).any() else ()

    levels = _levels(mass, height)
    below = [node for node in ground if height[node] <= height[levels[0][0]]]
    if not below or sum(mass[node] for level in levels for node in level) < 0.6 * sum(mass.values()):
        return ()
    plan = {node: np.delete(point, up) * metres for node, point in mesh.points.items()}
    centres = [np.average([plan[n] for n in level], axis=0, weights=[mass[n] for n in level]) for level in levels]
    leaders = set(mesh.ties[:, 0].tolist()) - set(mesh.ties[:, 1].tolist()) if mesh.ndm == 3 else set()
    floors: list[int] = []
    for level, centre in zip(levels[::-1], centres[::-1], strict=True):
        line = plan[floors[-1]] if floors else centre
        heavy = [
            node for node in level if node in leaders and mass[node] > 0.5 * sum(map(mass.__getitem__, level))
        ]
        floors.append(
            min(heavy or level, key=lambda node: (round(float(np.linalg.norm(plan[node] - line)), 6), node))
        )
    top = max(height[node] for node in below)  # a basement's floors are held too
    base = min(
        (n for n in below if height[n] == top), key=lambda n: (np.linalg.norm(plan[n] - plan[floors[-1]]), n)
    )
    # An arch or a dome has mass at many heights, but few of them a storey apart, and none above another.
    storeys = np.diff([height[node] for node in floors[::-1]])
    offsets = [np.linalg.norm(plan[a] - plan[b]) for a, b in zip(floors, floors[1:], strict=False)]
    return (base, *floors[::-1]) if not len(storeys) or np.median(storeys) > max(1.5, np.median(offsets)) else ()


def _levels(mass: dict[int, float], height: dict[int, float]) -> list[list[int]]:
    """The nodes with mass at each level, from the lowest. The heaviest heights take in the lighter ones near them."""
    at: dict[float, list[int]] = {}
    for node in mass:
        at.setdefault(round(height[node], 4), []).append(node)
    weights: dict[float, float] = {}
    for level in sorted(at, key=lambda level: -sum(mass[node] for node in at[level])):
        near = next((heavier for heavier in weights if abs(heavier - level) < THICK), level)
        weights[near] = weights.get(near, 0) + sum(mass[node] for node in at[level])
    return [at[level] for level in sorted(weights) if weights[level] >= LIGHT * max(weights.values())]


def _chain(mesh: Mesh, ground: set[int], mass: dict[int, float]) -> tuple[int, ...]:
    """The floors of a shear building whose nodes all lie at one point, by how much lies beyond each."""

    def nearer(node: int) -> int:
        return len(reach(ground, [ends for ends in mesh.elements.values() if node not in ends]))

    counts = {node: nearer(node) for node in mass}
    return (min(ground), *sorted(mass, key=counts.__getitem__)) if len(set(counts.values())) == len(mass) else ()
