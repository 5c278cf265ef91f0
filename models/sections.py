"""Steel sections. The wide-flange ones' properties are those of AISC's Steel Construction Manual."""

import re
from typing import NamedTuple

from ground_motions.errors import choose
from ground_motions.units import METRES


class Section(NamedTuple):
    """A section's properties about its bending axis, in m², m⁴ and m³."""

    area: float
    inertia: float
    plastic_modulus: float


W_SHAPES = {  # A, Ix, Zx, Iy, Zy, in inches
    "W14x500": (147.0, 8210, 1050, 2880, 522),
    "W14x455": (134.0, 7190, 936, 2560, 468),
    "W14x370": (109.0, 5440, 736, 1990, 370),
    "W14x311": (91.4, 4330, 603, 1610, 304),
    "W14x283": (83.3, 3840, 542, 1440, 274),
    "W14x257": (75.6, 3400, 487, 1290, 246),
    "W14x233": (68.5, 3010, 436, 1150, 221),
    "W14x68": (20.0, 722, 115, 121, 36.9),
    "W36x160": (47.0, 9760, 624, 295, 77.3),
    "W36x135": (39.9, 7800, 509, 225, 59.7),
    "W33x118": (34.7, 5900, 415, 187, 51.3),
    "W30x116": (34.2, 4930, 378, 164, 49.2),
    "W30x99": (29.0, 3990, 312, 128, 38.6),
    "W27x84": (24.7, 2850, 244, 106, 33.2),
    "W30x108": (31.7, 4470, 346, 146, 43.9),
    "W24x335": (98.3, 11900, 1020, 1030, 238),
    "W24x229": (67.2, 7650, 675, 651, 154),
    "W24x192": (56.5, 6260, 559, 530, 126),
    "W24x131": (38.6, 4020, 370, 340, 81.5),
    "W24x117": (34.4, 3540, 327, 297, 71.4),
    "W24x84": (24.7, 2370, 224, 94.4, 32.6),
    "W24x62": (18.2, 1550, 153, 34.5, 15.7),
    "W21x50": (14.7, 984, 110, 24.9, 12.2),
    "W24x68": (20.1, 1830, 177, 70.4, 24.5),
    "W21x44": (13.0, 843, 95.4, 20.7, 10.2),
}


def section(shape: str | tuple[float, float, float], weak: bool = False) -> Section:
    """A listed shape, a square box such as "box15x2" (inches), or (area, inertia, plastic modulus) in metres."""
    if not isinstance(shape, str):
        return Section(*shape)
    if box := re.fullmatch(r"box([\d.]+)x([\d.]+)", shape):
        side = float(box[1])
        hollow = side - 2 * float(box[2])
        area = side**2 - hollow**2
        inertia = (side**4 - hollow**4) / 12
        modulus = (side**3 - hollow**3) / 4
    else:
        area, ix, zx, iy, zy = choose("section", shape, W_SHAPES)
        inertia, modulus = (iy, zy) if weak else (ix, zx)
    return Section(area * METRES["in"] ** 2, inertia * METRES["in"] ** 4, modulus * METRES["in"] ** 3)
