"""Plane arch trusses on trussed columns, and the two of Ohsaki, Zhang and Uchida. Units: N, m, kg."""

import math
from collections.abc import Sequence

from ground_motions import InputError
from ground_motions.errors import choose, require_int, require_positive

from .damping import rayleigh
from .model import Model
from .responses import displacement
from .trusses import ELASTIC, STEEL, Member, Points, truss

LOWER, UPPER, LEFT, RIGHT = 1000, 2000, 3000, 4000  # the first node tag of each part
# Whether the diagonals of the even and of the odd panels fall towards the crown.
BRACINGS = {"alternating": (False, True), "falling": (True, True), "rising": (False, False)}


def arch_truss(
    *,
    name: str = "arch-truss",
    span: float = 80.0,
    angle: float = 60.0,
    depth: float = 2.0,
    panels: int = 40,
    bracing: str = "alternating",
    column_height: float = 4.5,
    column_width: float = 2.0,
    column_levels: int = 4,
    supports: str = "inner",
    groups: Sequence[float] = (0.35, 0.7, 1.0),
    chord_areas: Sequence[float] = (5.341e-3, 4.835e-3, 6.333e-3),
    strut_areas: Sequence[float] = (1.524e-3, 1.083e-3, 1.524e-3),
    column_areas: tuple[float, float] = (9.839e-3, 1.524e-3),
    lower_mass: float = 1600.0,
    upper_mass: float = 0.0,
    column_mass: float = 1800.0,
    inelastic: bool = True,
    gravity: bool = False,
) -> Model:
    """A circular two-chord arch, with 2% Rayleigh damping in modes 1 and 3. The defaults are Ohsaki and Zhang's.

    `angle` is the full open angle in degrees. `bracing` is "alternating", "falling" (towards the crown) or
    "rising". `supports` puts the pins under the columns' "inner" or "outer" line. `groups` are where each member
    group ends, as a share of the way to the crown; diagonals take the struts' areas. `column_areas` are the
    verticals' and the bracing's. Masses are a node's, in kg; a column's lie on its outer line.
    `gravity` applies their weight, with no P-delta; the default sections, like the paper, ignore it and would yield.

    Lower nodes are 1000 + i and upper nodes 2000 + i, with i from 0 at the left. The pins are 3000 and 4000, and
    their columns' nodes follow by tens a level, + 1 inside and + 2 outside.

    >>> arch_truss(span=60, angle=45).length_unit
    'm'
    """
    require_int("panels", panels, 2, 998)
    require_int("column_levels", column_levels, 1, 99)
    for what, size in dict(span=span, depth=depth, column_height=column_height, column_width=column_width).items():
        require_positive(what, size)
    grouped = len(groups) == len(chord_areas) == len(strut_areas) and groups[-1] >= 1
    if require_positive("angle", angle) > 180 or not grouped:
        raise InputError(
            "An arch opens by at most 180°, and needs a chord and a strut area for each group, up to 1."
        )
    falls = choose("bracing", bracing, BRACINGS)
    offset = choose("supports", supports, {"inner": 0.0, "outer": column_width})
    half = math.radians(angle) / 2
    radius = span / 2 / math.sin(half)

    points: Points = {}
    members: list[Member] = []
    masses = {}

    def group(position: float) -> int:
        """The index of the member group that lies `position` panels from the left."""
        from_support = min(position, panels - position)
        return next(index for index, end in enumerate(groups) if from_support <= end * panels / 2 + 1e-9)

    # The chords' nodes, and the radial struts between them.
    for i in range(panels + 1):
        theta = half * (2 * i / panels - 1)
        for first, r, mass in ((LOWER, radius, lower_mass), (UPPER, radius + depth, upper_mass)):
            points[first + i] = r * math.sin(theta), column_height + r * math.cos(theta) - radius * math.cos(half)
            masses[first + i] = mass
        members.append((LOWER + i, UPPER + i, strut_areas[group(i)], STEEL))

    # Each panel's two chords, and its diagonal.
    for i in range(panels):
        k = group(i + 0.5)
        near, far = (i, i + 1) if 2 * i < panels else (i + 1, i)  # from the support
        members += [(first + i, first + i + 1, chord_areas[k], STEEL) for first in (LOWER, UPPER)]
        ends = (UPPER + near, LOWER + far) if falls[min(i, panels - 1 - i) % 2] else (LOWER + near, UPPER + far)
        members.append((*ends, strut_areas[k], STEEL))

    # The two columns, each with an inner and an outer line.
    vertical, brace = column_areas
    for pin, side, end in ((LEFT, -1, 0), (RIGHT, 1, panels)):
        points[pin] = side * (span / 2 + offset), 0.0
        below: tuple[int, ...] = ()
        for level in range(1, column_levels + 1):
            inner = LOWER + end if level == column_levels else pin + 10 * level + 1
            outer = pin + 10 * level + 2
            y = column_height * level / column_levels
            points[inner] = (side * span / 2, y)
            points[outer] = (side * (span / 2 + column_width), y)
            masses[outer] = column_mass
            members.append((inner, outer, brace, STEEL))
            if below:
                members += [(below[0], inner, vertical, STEEL), (below[1], outer, vertical, STEEL)]
                members += [(below[0], outer, brace, STEEL), (below[1], inner, brace, STEEL)]
            else:  # the rigid foot
                members += [(pin, inner, 1.0, ELASTIC), (pin, outer, 1.0, ELASTIC)]
            below = inner, outer
        members.append((below[1], UPPER + end, vertical, STEEL))

    masses = {node: mass for node, mass in masses.items() if mass}
    ops = truss(points, members, pins=(LEFT, RIGHT), masses=masses, inelastic=inelastic, gravity=gravity)
    free = sorted(points.keys() - {LEFT, RIGHT})
    return Model(
        name,
        tuple(ops),
        up="y",
        damping=rayleigh(0.02, modes=(1, 3)),
        quantities=("base_shear", "stress", "reaction"),
        responses=tuple(displacement(node, axis) for axis in "xy" for node in free),
    )


def arch(*, inelastic: bool = True) -> Model:
    """Ohsaki and Zhang's arch: a reconstruction, calibrated to their Table 2.

    >>> arch(inelastic=False).name
    'arch'
    """
    return arch_truss(name="arch", inelastic=inelastic)


def arch2008(*, inelastic: bool = True) -> Model:
    """Zhang, Ohsaki and Uchida's arch: a reconstruction, calibrated to their Table 1 and to Table 4's strengths.

    >>> arch2008().up
    'y'
    """
    return arch_truss(
        name="arch2008",
        angle=40.0,
        bracing="falling",
        column_height=3.5,
        supports="outer",
        chord_areas=(3.00e-3, 3.42e-3, 2.93e-3),
        strut_areas=(0.70e-3, 1.15e-3, 0.84e-3),
        column_areas=(5.5e-3, 0.90e-3),
        lower_mass=0.0,
        upper_mass=1856.0,
        column_mass=1218.0,
        inelastic=inelastic,
    )
