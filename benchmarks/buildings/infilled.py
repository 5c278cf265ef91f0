"""A four-storey concrete frame with masonry infills, whose struts crush and soften. Units: kN, m, t."""

import openseespy.opensees as ops

STOREYS, HEIGHT, BAYS, SPAN, LOAD = 4, 3.1, 2, 5.0, 42.0
STRUT = 0.11  # m²

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.uniaxialMaterial("Concrete01", 1, -27e3, -0.0025, -12e3, -0.018)
ops.uniaxialMaterial("Steel02", 2, 430e3, 2e8, 0.008, 18.0, 0.925, 0.15)
ops.uniaxialMaterial("Concrete01", 3, -2.2e3, -0.0012, -0.25e3, -0.007)  # masonry, which takes no tension
for tag, depth, width, top, bottom in ((1, 0.40, 0.40, 12e-4, 12e-4), (2, 0.50, 0.30, 10e-4, 6.5e-4)):
    ops.section("Fiber", tag)
    ops.patch("rect", 1, 10, 1, -depth / 2, -width / 2, depth / 2, width / 2)
    ops.fiber(depth / 2 - 0.04, 0.0, top, 2)
    ops.fiber(0.04 - depth / 2, 0.0, bottom, 2)
    ops.section("Elastic", 10 + tag, 2.6e7, depth * width, 0.45 * width * depth**3 / 12)
    ops.beamIntegration("HingeRadau", tag, tag, 0.6 * depth, tag, 0.6 * depth, 10 + tag)
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)

for level in range(STOREYS + 1):
    for line in range(BAYS + 1):
        node = 10 * level + line + 1
        ops.node(node, SPAN * line, HEIGHT * level)
        if level == 0:
            ops.fix(node, 1, 1, 1)
            continue
        weight = LOAD * SPAN * (0.5 if line in (0, BAYS) else 1.0)
        ops.mass(node, 1.5 * weight / 9.81, 0.0, 0.0)  # the frame also braces half a bare one beside it
        ops.load(node, 0.0, -weight, 0.0)
        ops.element("forceBeamColumn", node, node - 10, node, 1, 1)
        if line:
            ops.element("forceBeamColumn", 100 + node, node - 1, node, 2, 2)
            ops.element("Truss", 200 + node, node - 11, node, STRUT, 3)
            ops.element("Truss", 300 + node, node - 10, node - 1, STRUT, 3)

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
ops.rayleigh(0.06 * first * third / (first + third), 0.0, 0.0, 0.06 / (first + third))
