"""A three-storey steel frame with chevron braces that buckle, and a leaning column. Units: kN, m, t."""

from itertools import count

import openseespy.opensees as ops

E, HEIGHT, SPAN, WEIGHTS = 2e8, 4.0, 7.0, [2400.0, 2400.0, 2000.0]
TUBES = [(0.168, 0.0100), (0.168, 0.0080), (0.140, 0.0063)]  # the braces' diameter and wall
PIECES, CAMBER = 4, 0.002

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.uniaxialMaterial("Steel02", 1, 380e3, E, 0.005, 20.0, 0.925, 0.15)
ops.uniaxialMaterial("Steel01", 2, 380e3, E, 0.01)
ops.section("WFSection2d", 1, 2, 0.327, 0.0155, 0.311, 0.025, 4, 1)  # columns
ops.section("WFSection2d", 2, 2, 0.762, 0.0150, 0.267, 0.024, 4, 1)  # beams
for tag in (1, 2):
    ops.beamIntegration("Lobatto", tag, tag, 4)
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
ops.geomTransf("Corotational", 3)
tags = count(1000)


def brace(i, j, integration):
    """Pinned at both ends, and slightly bowed so that it can buckle."""
    (x0, y0), (x1, y1) = ops.nodeCoord(i), ops.nodeCoord(j)
    nodes = [next(tags) for _ in range(PIECES + 1)]
    for k, node in enumerate(nodes):
        s = k / PIECES
        bow = 4 * CAMBER * s * (1 - s)
        ops.node(node, x0 + s * (x1 - x0) - bow * (y1 - y0), y0 + s * (y1 - y0) + bow * (x1 - x0))
    for joint, end in ((i, nodes[0]), (j, nodes[-1])):
        if joint < 10:
            ops.fix(end, 1, 1, 0)
        else:
            ops.equalDOF(joint, end, 1, 2)
    for k in range(PIECES):
        ops.element("dispBeamColumn", next(tags), nodes[k], nodes[k + 1], 3, integration)


for node, x in ((1, 0.0), (3, SPAN), (4, 1.5 * SPAN)):
    ops.node(node, x, 0.0)
    ops.fix(node, 1, 1, 1)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for level, (weight, (diameter, wall)) in enumerate(zip(WEIGHTS, TUBES, strict=True), 1):
    left, middle, right, leaning = (10 * level + k for k in (1, 2, 3, 4))
    for node, x in ((left, 0.0), (middle, SPAN / 2), (right, SPAN), (leaning, 1.5 * SPAN)):
        ops.node(node, x, HEIGHT * level)
    ops.section("Fiber", 10 + level)
    ops.patch("circ", 1, 12, 1, 0.0, 0.0, diameter / 2 - wall, diameter / 2, 0.0, 360.0)
    ops.beamIntegration("Legendre", 10 + level, 10 + level, 3)
    for joint in (left, right):
        ops.element("forceBeamColumn", joint, joint - 10, joint, 1, 1)
        ops.element("forceBeamColumn", 100 + joint, joint, middle, 2, 2)
        brace(joint - 10, middle, 10 + level)
        ops.mass(joint, weight / 9.81 / 2, 0.0, 0.0)
        ops.load(joint, 0.0, -0.1 * weight, 0.0)
    ops.fix(leaning, 0, 0, 1)
    ops.equalDOF(right, leaning, 1)
    ops.element("elasticBeamColumn", leaning, leaning - 10, leaning, 1.0, E, 1.0, 1, "-release", 3)
    ops.load(leaning, 0.0, -0.8 * weight, 0.0)

ops.constraints("Transformation")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 30)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
assert ops.analyze(10) == 0
ops.loadConst("-time", 0.0)

first, _, third = (value**0.5 for value in ops.eigen(3))
ops.rayleigh(0.06 * first * third / (first + third), 0.0, 0.0, 0.06 / (first + third))  # 3%, on the last stiffness
