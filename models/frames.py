"""Plane steel moment frames on centrelines, with a plastic hinge at each rigid member end. Units: N, m, kg."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, count, pairwise
from typing import NamedTuple

from ground_motions import G, InputError
from ground_motions.errors import choose, require_positive

from .commands import Commands
from .damping import rayleigh
from .model import Model
from .responses import Response, element_response
from .sections import Section, section

KSI = 6.894757e6  # Pa
E = 29_000 * KSI
STRENGTHS = {"expected": (49.2 * KSI, 57.6 * KSI), "nominal": (36 * KSI, 50 * KSI)}  # of beams, of columns
SPLICE = 1.8288  # m above the floor
Shape = str | tuple[float, float, float]


@dataclass(frozen=True)
class Storey:
    """One storey of a `steel_frame`: its `height` in m; its `columns`, one a line; and the `mass` in kg and the
    `beams`, one a bay, of the floor above it.

    A member is a listed W shape, or (area, inertia, plastic modulus). "W14x370/W14x283" is a spliced column.
    """

    height: float
    mass: float
    columns: Sequence[Shape]
    beams: Sequence[Shape]


def steel_frame(
    bays: Sequence[float],
    storeys: Sequence[Storey],
    *,
    name: str = "steel-frame",
    basements: int = 0,
    pinned_base: bool = False,
    pins: Collection[tuple[int, str]] = (),
    weak_columns: Collection[int] = (),
    hardening: float = 0.03,
    inelastic: bool = True,
    strength: str = "expected",
    gravity: bool = False,
    loose_basements: bool = False,
    vertical_mass: bool = False,
    column_steel: Collection[int] = (),
) -> Model:
    """A frame with rigid floors and horizontal mass, and 2% Rayleigh damping at its first period and at 0.2 s.

    The first `basements` storeys are held horizontally. `pins` are the beam ends that carry no moment, as
    (bay, "left" or "right"); `weak_columns` are the lines that bend about their weak axis; both count from 1.
    `strength` is "expected" or "nominal". With `gravity`, the weight of the floors' mass stands on a leaning
    column (P-delta), and a storey drift ratio of 10% counts as collapse.

    With `loose_basements`, floors below the ground are not held, and their beams are pinned. With `vertical_mass`,
    each beam puts half its share of a floor's mass on each end, vertically too. The beams of the levels in
    `column_steel` have the columns' strength.

    Node 100·level + line lies on that level (0 is the base) and column line. A hinge's location is 10 times its
    element's tag, plus 1 for the lower or left end, or 2 for the other.

    >>> steel_frame([6.0], [Storey(4.0, 50e3, ["W14x68"] * 2, ["W21x44"])]).floors
    (1, 101)
    """
    lines = range(1, len(bays) + 2)
    if not 0 <= basements < len(storeys) or not 1 < len(lines) < 99 or not 0 < hardening < 1:
        raise InputError("A frame needs a storey above ground, 1 to 97 bays, and hardening between 0 and 1.")
    if any(len(storey.columns) != len(lines) or len(storey.beams) != len(bays) for storey in storeys):
        raise InputError(f"Each storey needs {len(lines)} columns and {len(bays)} beams.")
    beam_yield, column_yield = choose("strength", strength, STRENGTHS)
    xs = list(accumulate((require_positive("A bay's width", bay) for bay in bays), initial=0.0))
    ys = list(
        accumulate((require_positive("A storey's height", storey.height) for storey in storeys), initial=0.0)
    )

    held = {0, basements} if loose_basements else set(range(basements + 1))
    shares = [(left + right) / 2 / xs[-1] for left, right in pairwise((0.0, *bays, 0.0))]

    ops = Commands()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for level, y in enumerate(ys):
        for line, x in zip(lines, xs, strict=True):
            ops.node(100 * level + line, x, y - ys[basements])
            if level in held:
                ops.fix(100 * level + line, 1, level == 0, level == 0 and not pinned_base)
            elif line > 1:
                ops.equalDOF(100 * level + 1, 100 * level + line, 1)
        if level and (vertical_mass or level not in held):
            mass = require_positive("A floor's mass", storeys[level - 1].mass)
            for line, share in zip(lines, shares if vertical_mass else [0.0], strict=False):
                horizontal = mass if line == 1 and level not in held else 0.0
                ops.mass(100 * level + line, horizontal, mass * share, 0.0)

    members = _Members(ops, hardening, inelastic)
    for level, storey in enumerate(storeys, 1):
        for line, shape in zip(lines, storey.columns, strict=True):
            node = 100 * level + line
            spliced: Sequence[Shape] = shape.split("/") if isinstance(shape, str) else [shape]
            parts = [section(part, weak=line in weak_columns) for part in spliced]
            members.add(node - 100, node, storey.height, parts, column_yield, pinned=(False, False))
        for bay, shape in enumerate(storey.beams, 1):
            node = 100 * level + bay
            loose = level < basements and loose_basements
            pinned = (loose or (bay, "left") in pins, loose or (bay, "right") in pins)
            fy = column_yield if level in column_steel else beam_yield
            members.add(node, node + 1, bays[bay - 1], [section(shape)], fy, pinned)

    hinges = _with_onsets(members, basements)
    floors = tuple(100 * level + 1 for level in range(basements, len(ys)))
    if gravity:
        _add_leaning_column(ops, members.tags, floors, xs[-1] + bays[-1] / 2, storeys[basements:])
    return Model(
        name,
        tuple(ops),
        up="y",
        damping=rayleigh(0.02, modes=(1,), periods=(0.2,)),
        floors=floors,
        quantities=("base_shear",),
        responses=tuple(hinges),
        system="steel-frame",
        collapse_drift=0.1 if gravity and inelastic else None,
    )


class _End(NamedTuple):
    """A member's end that can yield, with its plastic moment as its `strength`."""

    node: int
    of_beam: bool
    strength: float
    flexibility: float  # its rotation under a unit moment, with the member bent both ways


class _Members:
    """Emits members, and lists their hinges."""

    def __init__(self, ops: Commands, hardening: float, inelastic: bool) -> None:
        self.ops, self.hardening, self.inelastic = ops, hardening, inelastic
        self.tags: Iterator[int] = count(1)
        self.hinges: list[Response] = []
        self.ends: list[_End] = []  # one for each hinge

    def add(
        self, i: int, j: int, length: float, parts: list[Section], fy: float, pinned: tuple[bool, bool]
    ) -> None:
        """A member from node `i` to `j`, of one section or of two `parts` that are spliced. `pinned` is for each end."""
        ops = self.ops
        tag = next(self.tags)
        share = min(SPLICE / length, 1)  # of the length that the lower part has
        area, inertia, _ = (
            share * low + (1 - share) * high for low, high in zip(parts[0], parts[-1], strict=True)
        )
        if not self.inelastic or all(pinned):
            release = pinned[0] + 2 * pinned[1]  # OpenSees's code: 1 for end i, 2 for end j, 3 for both
            ops.element("elasticBeamColumn", tag, i, j, area, E, inertia, 1, "-release", release)
            return
        # The section's hardening that gives the member its own, whatever the hinge's length.
        hinge = length / 20
        stiffness = (3 if any(pinned) else 6) * E * inertia / length
        ratio = 1 / (1 + (1 / self.hardening - 1) * E * inertia / (stiffness * hinge))
        inner = 10 * tag
        ops.section("Elastic", inner, E, area, inertia)
        ops.uniaxialMaterial("Elastic", inner, E * area)
        for end, part in enumerate((parts[0], parts[-1]), 1):
            if pinned[end - 1]:  # within the element: a pin node on a tied floor would be constrained twice
                ops.uniaxialMaterial("Elastic", inner + end, 1e-7 * E * inertia)
            else:
                ops.uniaxialMaterial("Steel01", inner + end, fy * part.plastic_modulus, E * inertia, ratio)
                rotation = element_response(
                    "plastic_rotation", tag, "plasticDeformation", component=1 + end, unit="rad"
                )
                self.hinges.append(replace(rotation, location=inner + end))
                node = i if end == 1 else j
                strength = fy * part.plastic_modulus
                self.ends.append(_End(node, of_beam=j == i + 1, strength=strength, flexibility=1 / stiffness))
            ops.section("Aggregator", inner + end, inner, "P", inner + end, "Mz")
        ops.beamIntegration("HingeRadau", tag, inner + 1, hinge, inner + 2, hinge, inner)
        ops.element("forceBeamColumn", tag, i, j, 1, tag)


def _with_onsets(members: _Members, basements: int) -> Iterator[Response]:
    """The hinges, and for each beam's the storey drift ratio at which it yields (Gupta and Krawinkler 1999).

    That is θy = Mp·L/6EIb + Mc·h/6EIc, with the columns at a joint sharing its beams' Mp.
    """
    for hinge, end in zip(members.hinges, members.ends, strict=True):
        joint = [other for other in members.ends if other.node == end.node]
        columns = [other for other in joint if not other.of_beam]
        if end.of_beam and columns:
            moment = sum(other.strength for other in joint if other.of_beam) / len(columns)
            drift = end.strength * end.flexibility + moment * columns[0].flexibility
            hinge = replace(hinge, onset=(end.node // 100 - basements, drift))
        yield hinge


def _add_leaning_column(
    ops: Commands, tags: Iterator[int], floors: tuple[int, ...], x: float, storeys: Sequence[Storey]
) -> None:
    """A pin-jointed column, tied to the floors, that carries their weight."""
    nodes = [floor + 98 for floor in floors]  # line 99
    ops.geomTransf("PDelta", 2)
    ops.node(nodes[0], x, 0.0)
    ops.fix(nodes[0], 1, 1, 1)
    for level, y in enumerate(accumulate(storey.height for storey in storeys), 1):
        ops.node(nodes[level], x, y)
        ops.fix(nodes[level], 0, 0, 1)
        ops.equalDOF(floors[level], nodes[level], 1)
        ops.element("elasticBeamColumn", next(tags), nodes[level - 1], nodes[level], 1.0, E, 1.0, 2, "-release", 3)
    ops.apply_gravity(
        {node: (0.0, -storey.mass * G, 0.0) for node, storey in zip(nodes[1:], storeys, strict=True)}
    )
