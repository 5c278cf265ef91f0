"""The SAC project's Los Angeles benchmark frames (Gupta and Krawinkler 1999; Ohtori et al. 2004).

Each is one of a building's two north-south frames, with half of its mass.
"""

from dataclasses import replace

from .damping import rayleigh
from .frames import Storey, steel_frame
from .model import Model

FT = 0.3048
NINE = (  # height in ft, the whole floor's mass in t, exterior and interior columns, beams
    (12, 965, "W14x370", "W14x500", "W36x160"),
    (18, 1010, "W14x370", "W14x500", "W36x160"),
    (13, 989, "W14x370", "W14x500/W14x455", "W36x160"),
    (13, 989, "W14x370", "W14x455", "W36x135"),
    (13, 989, "W14x370/W14x283", "W14x455/W14x370", "W36x135"),
    (13, 989, "W14x283", "W14x370", "W36x135"),
    (13, 989, "W14x283/W14x257", "W14x370/W14x283", "W36x135"),
    (13, 989, "W14x257", "W14x283", "W30x99"),
    (13, 989, "W14x257/W14x233", "W14x283/W14x257", "W27x84"),
    (13, 1070, "W14x233", "W14x257", "W24x68"),
)
TWENTY = (  # how many such storeys, the wall of the outer box columns in inches, interior columns, beams
    (3, "2", "W24x335", "W30x99"),
    (1, "2/1.25", "W24x335", "W30x99"),
    (2, "1.25", "W24x335", "W30x99"),
    (1, "1.25/1", "W24x335/W24x229", "W30x108"),
    (5, "1", "W24x229", "W30x108"),
    (1, "1", "W24x229/W24x192", "W30x99"),
    (2, "1", "W24x192", "W30x99"),
    (1, "1/0.75", "W24x192/W24x131", "W24x131"),
    (2, "0.75", "W24x131", "W24x131"),
    (1, "0.75", "W24x131/W24x117", "W27x84"),
    (1, "0.75", "W24x117", "W27x84"),
    (1, "0.75/0.5", "W24x117/W24x84", "W24x62"),
    (1, "0.5", "W24x84", "W21x50"),
)
THREE = ((478.35, "W33x118"), (478.35, "W30x116"), (517.79, "W24x68"))  # the frame's mass in t, beams


def sac9(*, inelastic: bool = True, strength: str = "expected", gravity: bool = False) -> Model:
    """The 9-storey frame of Chopra and Goel 2002. The options are those of `steel_frame`.

    >>> len(sac9().floors) - 1
    9
    """
    storeys = [
        Storey(h * FT, 500 * t, [outer, *[inner] * 4, outer], [beam] * 5) for h, t, outer, inner, beam in NINE
    ]
    return steel_frame(
        [30 * FT] * 5, storeys, name="sac9", basements=1, pinned_base=True, pins=[(5, "right")], weak_columns=[6],
        inelastic=inelastic, strength=strength, gravity=gravity,
    )  # fmt: skip


def sac20(*, inelastic: bool = True, strength: str = "expected", gravity: bool = False) -> Model:
    """The 20-storey frame of Ohtori et al. 2004, with 2% damping at modes 1 and 5. The options are `steel_frame`'s.

    As in the benchmark's files, the beams of floors 14 to 16 are W24x131 in the columns' steel.

    >>> len(sac20().floors) - 1
    20
    """
    heights = [12, 12, 18, *[13] * 19]  # ft, from the lower basement up
    tonnes = [265.61, 265.61, 281.66, *[275.82] * 18, 291.88]
    members = [row for count, *row in TWENTY for _ in range(count)]
    storeys = []
    for height, mass, (walls, inner, beam) in zip(heights, tonnes, members, strict=True):
        outer = "/".join(f"box15x{wall}" for wall in walls.split("/"))
        storeys.append(Storey(height * FT, 1000 * mass, [outer, *[inner] * 4, outer], [beam] * 5))
    frame = steel_frame(
        [20 * FT] * 5, storeys, name="sac20", basements=2, pinned_base=True, loose_basements=True, vertical_mass=True,
        column_steel=[16, 17, 18], inelastic=inelastic, strength=strength, gravity=gravity,
    )  # fmt: skip
    return replace(frame, damping=rayleigh(0.02, modes=(1, 5)))


def sac3(*, inelastic: bool = True, strength: str = "expected", gravity: bool = False) -> Model:
    """The 3-storey frame. The options are those of `steel_frame`.

    >>> sac3(gravity=True).has_gravity
    True
    """
    columns = ["W14x257", "W14x311", "W14x311", "W14x257", "W14x68"]
    storeys = [Storey(13 * FT, 1000 * t, columns, [beam] * 3 + ["W21x44"]) for t, beam in THREE]
    return steel_frame(
        [30 * FT] * 4, storeys, name="sac3", pins=[(4, "left"), (4, "right")], weak_columns=[5],
        inelastic=inelastic, strength=strength, gravity=gravity,
    )  # fmt: skip
