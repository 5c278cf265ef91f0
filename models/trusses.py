"""What the pin-jointed steel roofs share. Units: N, m, kg."""

from collections.abc import Iterable

from ground_motions import G
from ground_motions.errors import require_positive

from .commands import Commands

E, FY, HARDENING = 205e9, 235e6, 0.01  # the steel of both arch papers
STEEL, ELASTIC = 1, 2  # material tags


Points = dict[int, tuple[float, ...]]  # each node's coordinates
Member = tuple[int, int, float, int]  # two nodes, an area and a material


def truss(
    points: Points,
    members: Iterable[Member],
    pins: Iterable[int],
    masses: dict[int, float],
    inelastic: bool,
    gravity: bool,
) -> Commands:
    """The commands of a truss whose `members` are (node, node, area, material), tagged from 1.

    Masses act along every axis, and the last axis is up.
    """
    ops = Commands()
    ndm = len(next(iter(points.values())))
    ops.model("basic", "-ndm", ndm, "-ndf", ndm)
    if inelastic:
        ops.uniaxialMaterial("Steel01", STEEL, FY, E, HARDENING)
    else:
        ops.uniaxialMaterial("Elastic", STEEL, E)
    ops.uniaxialMaterial("Elastic", ELASTIC, E)
    for node, point in points.items():
        ops.node(node, [float(x) for x in point])
    for node in pins:
        ops.fix(node, [1] * ndm)
    for node, mass in masses.items():
        ops.mass(node, [float(mass)] * ndm)
    for tag, (i, j, area, material) in enumerate(members, 1):
        ops.element("Truss", tag, i, j, require_positive("A member's area", area), material, "-doRayleigh", 1)
    if gravity:
        ops.apply_gravity({node: (*[0.0] * (ndm - 1), -mass * G) for node, mass in masses.items()})
    return ops
