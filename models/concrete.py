"""Elastic three-dimensional concrete frames with rigid diaphragms. Units: N, m, kg; z is up."""

import math
from collections.abc import Sequence
from itertools import accumulate, count, product

from ground_motions import G, InputError
from ground_motions.errors import choose, require_int, require_positive

from .commands import Commands
from .damping import modal_damping
from .model import Model

INCH, FT, PSI = 0.0254, 0.3048, 6894.757
LOCKS = {  # the one way in which a floor may sway, and what is then fixed at its centre and at a joint
    "none": (0, (0, 0, 1, 1, 1, 0), (0, 0, 0, 0, 0, 0)),
    "short": (1, (0, 1, 1, 1, 1, 1), (0, 1, 0, 1, 0, 1)),
    "long": (2, (1, 0, 1, 1, 1, 1), (1, 0, 0, 0, 1, 1)),
}


def rc_frame(
    storeys: int = 10,
    *,
    lock: str = "none",
    bays_x: Sequence[float] = (24 * FT,) * 3,
    bays_y: Sequence[float] = (25 * FT,) * 4,
    first_height: float = 14 * FT,
    height: float = 11 * FT,
    column: tuple[float, float] = (24 * INCH, 24 * INCH),
    beam_x: tuple[float, float] = (24 * INCH, 26 * INCH),
    beam_y: tuple[float, float] = (24 * INCH, 20 * INCH),
    concrete: float = 4000 * PSI,
    floor_weight: float = 6650e3,
) -> Model:
    """A linear elastic concrete frame in 3D: it never cracks or yields. The defaults are Seraj, Noor and Ansary's.

    It has gross sections on centrelines, and 5% damping in every mode.

    `lock` confines it to the "short" (x) or the "long" (y) direction. Sections are (width, depth); a column's
    depth lies along x. `concrete` is f′c in Pa. Node 1000·floor is that floor's centre, and its joints follow.

    >>> len(rc_frame(4, lock="short").floors)
    5
    """
    require_int("The number of storeys", storeys, most=200)
    sway, centre_lock, joint_lock = choose("lock", str(lock), LOCKS)
    xs = _grid_lines(bays_x)
    ys = _grid_lines(bays_y)
    zs = [0.0] + [
        require_positive("first_height", first_height) + require_positive("height", height) * k
        for k in range(storeys)
    ]
    grid = {place: tag for tag, place in enumerate(product(range(len(xs)), range(len(ys))), 1)}
    if not bays_x or not bays_y or len(grid) > 999:
        raise InputError("A frame needs at least one bay each way, and at most 999 columns.")
    mass = require_positive("floor_weight", floor_weight) / G
    modulus = 57_000 * math.sqrt(require_positive("concrete", concrete) * PSI)  # ACI 318's, for normal weight

    ops = Commands()
    tags = count(1)
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)

    def member(i: int, j: int, size: tuple[float, float], transformation: int) -> None:
        b, d = size
        thin, wide = sorted(require_positive("A section's size", side) for side in size)
        torsion = wide * thin**3 * (1 / 3 - 0.21 * thin / wide * (1 - (thin / wide) ** 4 / 12))  # St Venant's
        shear_modulus = modulus / 2.4  # for a Poisson's ratio of 0.2
        properties = b * d, modulus, shear_modulus, torsion, b * d**3 / 12, d * b**3 / 12
        ops.element("elasticBeamColumn", next(tags), i, j, properties, transformation)

    for floor, z in enumerate(zs):
        centre = 1000 * floor
        for (i, j), tag in grid.items():
            ops.node(centre + tag, xs[i], ys[j], z)
            if floor == 0 or any(joint_lock):
                ops.fix(centre + tag, joint_lock if floor else [1] * 6)
        if floor == 0:
            continue
        ops.node(centre, xs[-1] / 2, ys[-1] / 2, z)
        ops.fix(centre, centre_lock)
        if sway:  # what is left of a diaphragm; OpenSees mishandles one whose centre is partly fixed
            for tag in grid.values():
                ops.equalDOF(centre, centre + tag, sway)
        else:
            ops.rigidDiaphragm(3, centre, [centre + tag for tag in grid.values()])
        for (i, j), tag in grid.items():
            node = centre + tag
            tributary = mass * _share(xs, i) * _share(ys, j)
            ops.mass(node, tributary, tributary, mass / len(grid), 0.0, 0.0, 0.0)
            member(node - 1000, node, column, 1)
            for neighbour, size in (((i - 1, j), beam_x), ((i, j - 1), beam_y)):
                if neighbour in grid:
                    member(centre + grid[neighbour], node, size, 2)
    return Model(
        f"rc-frame:{storeys}",
        tuple(ops),
        up="z",
        damping=modal_damping(0.05),
        floors=(1, *range(1000, 1000 * len(zs), 1000)),
        quantities=("base_shear",),
        system="concrete-frame",
        notes=("rc-frame is linear elastic: it never cracks, yields or collapses.",),
    )


def _grid_lines(bays: Sequence[float]) -> list[float]:
    """The positions of the column lines, from 0."""
    return list(accumulate((require_positive("A bay", bay) for bay in bays), initial=0.0))


def _share(lines: list[float], k: int) -> float:
    """The part of the plan's width that line k carries."""
    return (lines[min(k + 1, len(lines) - 1)] - lines[max(k - 1, 0)]) / 2 / lines[-1]
