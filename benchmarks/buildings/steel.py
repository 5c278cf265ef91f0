"""A four-storey steel moment frame with deteriorating hinges, panel zones and a leaning column. Units: kip, in.

The hinges follow Ibarra, Medina and Krawinkler's law, and the panels Gupta and Krawinkler's parallelogram.
"""

from itertools import count

import openseespy.opensees as ops

E, FY, N = 29000.0, 55.0, 10.0  # a hinge is N times as stiff as its member
HEIGHTS, LINES, SPAN = [180.0, 156.0, 156.0, 156.0], 3, 300.0
WEIGHTS = [560.0, 550.0, 550.0, 500.0]
# Area, inertia, plastic modulus, depth; and for columns, the panel's thickness with its doubler plate.
COLUMNS = [(38.6, 4020, 370, 24.5, 0.95)] * 2 + [(24.7, 2370, 224, 24.1, 0.70)] * 2  # W24x131, W24x84
BEAMS = [(24.7, 2850, 244, 26.7)] * 2 + [(18.3, 1330, 144, 21.0)] * 2  # W27x84, W21x62

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
tags, members = count(1000), []


def node_at(x, y):
    ops.node(tag := next(tags), x, y)
    return tag


def pin(retained, material=None):
    """A new node, pinned to another, with a rotational spring between them if a material is given."""
    node = node_at(*ops.nodeCoord(retained))
    ops.equalDOF(retained, node, 1, 2)
    if material:
        ops.element("zeroLength", next(tags), retained, node, "-mat", material, "-dir", 3)
    return node


def member(i, j, shape, transformation, capping, falling, energy):
    area, inertia, modulus, *_ = shape
    length = sum(abs(a - b) for a, b in zip(ops.nodeCoord(i), ops.nodeCoord(j), strict=True))
    side = [capping, falling, 0.2, 1.1 * FY * modulus, 1.1, 0.3]
    ops.uniaxialMaterial(
        "IMKBilin",
        hinge := next(tags),
        (N + 1) * 6 * E * inertia / length,
        *side,
        *side,
        *[energy] * 3,
        *[1.0] * 5,
    )
    members.append(next(tags))
    ends = pin(i, hinge), pin(j, hinge)
    ops.element("elasticBeamColumn", members[-1], *ends, area, E, inertia * (N + 1) / N, transformation)


def panel(x, y, column, beam):
    """Its left, right, bottom and top nodes."""
    w, h = column[3] / 2, beam[3] / 2
    strength, shear = 0.55 * FY * 2 * w * column[4] * 2 * h, FY / 3**0.5 / (E / 2.6)
    backbone = [strength, shear, 1.15 * strength, 4 * shear, 1.6 * strength, 100 * shear]
    ops.uniaxialMaterial("Hysteretic", spring := next(tags), *backbone, *(-v for v in backbone), 1, 1, 0, 0, 0)
    corners = {(a, b): node_at(x + a * w, y + b * h) for a in (-1, 1) for b in (-1, 1)}
    twins = {place: pin(node, spring if place == (1, 1) else None) for place, node in corners.items()}
    sides = [node_at(x + a * w, y + b * h) for a, b in ((-1, 0), (1, 0), (0, -1), (0, 1))]
    for a, b in corners:
        for middle, corner in ((sides[a > 0], twins[a, b]), (sides[2 + (b > 0)], corners[a, b])):
            ops.element("elasticBeamColumn", next(tags), middle, corner, 1e3, E, 1e5, 2)
    return sides


below = [node_at(SPAN * line, 0.0) for line in range(LINES)]
ops.node(1, SPAN * LINES, 0.0)  # the leaning column's nodes are 1 to 5
for node in (*below, 1):
    ops.fix(node, 1, 1, 1)
ops.uniaxialMaterial("Elastic", 1, E)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
masses = []
for level, (weight, column, beam) in enumerate(zip(WEIGHTS, COLUMNS, BEAMS, strict=True), 1):
    y = sum(HEIGHTS[:level])
    panels = [panel(SPAN * line, y, column, beam) for line in range(LINES)]
    for line, (left, right, bottom, top) in enumerate(panels):
        member(below[line], bottom, column, 1, 0.025, 0.14, 1.6)
        if line:
            member(panels[line - 1][1], left, beam, 2, 0.022, 0.16, 1.1)
        below[line] = top
        masses.append(right)
        ops.mass(right, weight / 386.1 / LINES, 0.0, 0.0)
        ops.load(top, 0.0, -0.25 * weight / LINES, 0.0)
    ops.node(level + 1, SPAN * LINES, y)
    ops.fix(level + 1, 0, 0, 1)
    ops.element("elasticBeamColumn", next(tags), level, level + 1, 1e3, E, 1.0, 1, "-release", 3)
    ops.element("Truss", next(tags), panels[-1][1], level + 1, 1e3, 1)
    ops.load(level + 1, 0.0, -0.75 * weight, 0.0)

ops.constraints("Plain")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 30)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
assert ops.analyze(10) == 0
ops.loadConst("-time", 0.0)

first, _, third = (value**0.5 for value in ops.eigen(3))  # 2%, with no damping in the springs
ops.region(1, "-eleOnly", *members, "-rayleigh", 0.0, 0.0, 0.04 / (first + third) * (N + 1) / N, 0.0)
ops.region(2, "-nodeOnly", *masses, "-rayleigh", 0.04 * first * third / (first + third), 0.0, 0.0, 0.0)
