"""A five-storey, three-bay reinforced concrete frame of force-based fibre elements. Units: kN, m, t."""

import openseespy.opensees as ops

HEIGHTS, BAYS, SPAN = [4.0, 3.2, 3.2, 3.2, 3.2], 3, 6.0
LOAD = 38.0  # on the beams, kN/m
COVER, CORE, STEEL = 1, 2, 3

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.uniaxialMaterial("Concrete01", COVER, -30e3, -0.002, -6e3, -0.006)
ops.uniaxialMaterial("Concrete01", CORE, -37e3, -0.004, -22e3, -0.025)
ops.uniaxialMaterial("Steel02", STEEL, 460e3, 2e8, 0.008, 18.0, 0.925, 0.15)


def rectangle(tag, depth, width, top, bottom, middle=0.0):
    """The last three are areas of steel."""
    y, z = depth / 2 - 0.045, width / 2 - 0.045
    ops.section("Fiber", tag)
    ops.patch("rect", CORE, 8, 1, -y, -z, y, z)
    ops.patch("rect", COVER, 4, 1, -y, z, y, z + 0.09)  # both sides
    ops.patch("rect", COVER, 1, 1, y, -width / 2, depth / 2, width / 2)
    ops.patch("rect", COVER, 1, 1, -depth / 2, -width / 2, -y, width / 2)
    for at, area in ((y, top), (-y, bottom), (0.0, middle)):
        if area:
            ops.fiber(at, 0.0, area, STEEL)
    ops.beamIntegration("Lobatto", tag, tag, 4)


rectangle(1, 0.55, 0.50, 20e-4, 20e-4, 10e-4)  # lower columns
rectangle(2, 0.45, 0.45, 15e-4, 15e-4, 6e-4)  # upper columns
rectangle(3, 0.60, 0.30, 15e-4, 9.5e-4)  # lower beams
rectangle(4, 0.55, 0.30, 12e-4, 7.5e-4)  # upper beams
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)

for level in range(len(HEIGHTS) + 1):
    for line in range(BAYS + 1):
        node = 10 * level + line + 1
        ops.node(node, SPAN * line, sum(HEIGHTS[:level]))
        if level == 0:
            ops.fix(node, 1, 1, 1)
            continue
        ops.mass(node, LOAD * SPAN / 9.81 * (0.5 if line in (0, BAYS) else 1.0), 0.0, 0.0)
        ops.element("forceBeamColumn", node, node - 10, node, 1, 1 if level <= 3 else 2)
        if line:
            ops.element("forceBeamColumn", 100 + node, node - 1, node, 2, 3 if level <= 3 else 4)
            ops.eleLoad("-ele", 100 + node, "-type", "-beamUniform", -LOAD)

ops.constraints("Plain")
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
