"""A double-layer lattice dome. Its six-fold symmetry gives it close and repeated periods. Units: N, m, kg."""

import math
from collections.abc import Iterator

import numpy as np

from ground_motions import InputError
from ground_motions.errors import require_int, require_positive

from .damping import rayleigh
from .model import Model
from .trusses import STEEL, truss


def dome(
    rings: int = 6,
    *,
    span: float = 60.0,
    angle: float = 60.0,
    depth: float = 1.2,
    roof_mass: float = 150.0,
    chord_area: float = 1.6e-4,
    web_area: float = 1.0e-4,
    inelastic: bool = True,
    gravity: bool = False,
) -> Model:
    """Two triangulated spherical caps, `depth` apart and pinned at the lower rim, with 2% Rayleigh damping.

    `angle` is the full open angle in degrees, and `roof_mass` is in kg/m². Areas are in m² for each metre of
    member spacing, so that more `rings` refine the same structure. It has about 18·rings² degrees of freedom.
    The upper nodes, which carry the mass, count from 1 at the crown; the lower ones follow in the same order.

    >>> dome(3, span=40).up
    'z'
    """
    require_int("rings", rings, 2, 60)
    if require_positive("angle", angle) > 180:
        raise InputError("A dome opens by at most 180°.")
    half = math.radians(angle) / 2
    radius = require_positive("span", span) / 2 / math.sin(half)

    tags: dict[tuple[int, int], int] = {}
    for ring in range(rings + 1):
        for place in range(max(6 * ring, 1)):
            tags[ring, place] = len(tags) + 1
    normals = {}
    for (ring, place), tag in tags.items():
        polar = half * ring / rings
        azimuth = 2 * math.pi * place / max(6 * ring, 1)
        normals[tag] = math.sin(polar) * math.cos(azimuth), math.sin(polar) * math.sin(azimuth), math.cos(polar)
    layer = len(tags)  # what a lower node's tag adds to that of the upper one
    points = {
        tag + shift: tuple(r * np.array(normal) - (0, 0, radius * math.cos(half)))
        for shift, r in ((0, radius + require_positive("depth", depth)), (layer, radius))
        for tag, normal in normals.items()
    }

    spacing = radius * half / rings
    chord = chord_area * spacing
    web = web_area * spacing
    members = [(tag, tag + layer, web, STEEL) for tag in tags.values()]
    rim = {tags[rings, place] for place in range(6 * rings)}
    for i, j in _edges(tags, rings):
        members += [(i, j, chord, STEEL), (i, j + layer, web, STEEL)]
        if not {i, j} <= rim:
            members.append((i + layer, j + layer, chord, STEEL))

    total = require_positive("roof_mass", roof_mass) * 2 * math.pi * radius**2 * (1 - math.cos(half))
    shares = {tag: 0.5 if tag in rim else 1.0 for tag in tags.values()}
    unit = total / sum(shares.values())
    masses = {tag: unit * share for tag, share in shares.items()}
    pins = [tag + layer for tag in sorted(rim)]
    ops = truss(points, members, pins=pins, masses=masses, inelastic=inelastic, gravity=gravity)
    return Model("dome", tuple(ops), up="z", damping=rayleigh(0.02))


def _edges(tags: dict[tuple[int, int], int], rings: int) -> Iterator[tuple[int, int]]:
    """Each node's members to its neighbour on the ring, and to the ring within."""
    for ring in range(1, rings + 1):
        for place in range(6 * ring):
            sector, step = divmod(place, ring)
            yield tags[ring, place], tags[ring, (place + 1) % (6 * ring)]
            for inner in {step, max(step - 1, 0)}:
                yield tags[ring - 1, (sector * (ring - 1) + inner) % max(6 * (ring - 1), 1)], tags[ring, place]
