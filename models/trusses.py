"""What the pin-jointed steel roofs share. Units: N, m, kg."""

from collections.abc import Iterable

from ground_motions import G
from ground_motions.errors import require_positive

from .commands import Commands

E, FY, HARDENING = 205e9, 235e6, 0.01
STEEL, ELASTIC = 1, 2  # material tags


def truss(
    points: dict[int, tuple[float, ...]],
    members: Iterable[tuple[int, int, float, int]],
    pins: Iterable[int],
    masses: dict[int, float],
    inelastic: bool,
    gravity: bool,
) -> Commands:
    """`members` are (node, node, area, material), tagged from 1. Masses act in every direction; the last is up."""
    ops, ndm = Commands(), len(next(iter(points.values())))
    ops.model("basic", "-ndm", ndm, "-ndf", ndm)
    ops.uniaxialMaterial(*(("Steel01", STEEL, FY, E, HARDENING) if inelastic else ("Elastic", STEEL, E)))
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
        ops.weigh({node: (*[0.0] * (ndm - 1), -mass * G) for node, mass in masses.items()})
    return ops
