"""A three-storey concrete building in 3D, with rigid diaphragms and its mass off centre. Units: kN, m, t; z is up."""

import openseespy.opensees as ops

STOREYS, HEIGHT = 3, 3.3
XS, YS = [0.0, 6.0, 12.0], [0.0, 7.0]
CENTRE, MASS = (7.2, 4.5), 85.0  # a tenth and a seventh of the plan from its middle

ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.uniaxialMaterial("Concrete01", 1, -32e3, -0.003, -18e3, -0.02)
ops.uniaxialMaterial("Steel02", 2, 460e3, 2e8, 0.008, 18.0, 0.925, 0.15)
ops.section("Fiber", 1, "-GJ", 2e4)
ops.patch("rect", 1, 6, 6, -0.225, -0.225, 0.225, 0.225)
ops.layer("straight", 2, 3, 3.8e-4, -0.18, -0.18, -0.18, 0.18)
ops.layer("straight", 2, 2, 3.8e-4, 0.0, -0.18, 0.0, 0.18)
ops.layer("straight", 2, 3, 3.8e-4, 0.18, -0.18, 0.18, 0.18)
ops.beamIntegration("Lobatto", 1, 1, 4)

# A fibre beam in a rigid diaphragm cannot lengthen, and so gains false strength. These have hinges of moment alone.
bending = 0.4 * 2.7e7 * 0.3 * 0.55**3 / 12
backbone = [190.0, 190.0 / bending, 215.0, 0.06, 60.0, 0.25]
ops.uniaxialMaterial("Hysteretic", 3, *backbone, *(-value for value in backbone), 1.0, 1.0, 0.0, 0.0, 0.0)
ops.section("Elastic", 3, 2.7e7, 0.165, 1.2e-3, bending / 2.7e7, 1.1e7, 6e-4)
for tag, stiffness in ((4, 4.4e6), (5, 3.2e4), (6, 6.6e3)):
    ops.uniaxialMaterial("Elastic", tag, stiffness)
ops.section("Aggregator", 2, 4, "P", 5, "Mz", 3, "My", 6, "T")
ops.beamIntegration("HingeRadau", 2, 2, 0.4, 2, 0.4, 3)
ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)

for level in range(STOREYS + 1):
    joints = []
    for i, x in enumerate(XS):
        for j, y in enumerate(YS):
            joints.append(node := 100 * level + 10 * (i + 1) + j + 1)
            ops.node(node, x, y, HEIGHT * level)
            if level == 0:
                ops.fix(node, 1, 1, 1, 1, 1, 1)
                continue
            ops.element("forceBeamColumn", node, node - 100, node, 1, 1)
            ops.load(node, 0.0, 0.0, -9.81 * MASS / (4 if i == 1 else 8), 0.0, 0.0, 0.0)
            if i:
                ops.element("forceBeamColumn", 1000 + node, node - 10, node, 2, 2)
            if j:
                ops.element("forceBeamColumn", 2000 + node, node - 1, node, 2, 2)
    if level:
        ops.node(100 * level, *CENTRE, HEIGHT * level)
        ops.fix(100 * level, 0, 0, 1, 1, 1, 0)
        ops.mass(100 * level, MASS, MASS, 0.0, 0.0, 0.0, MASS * (XS[-1] ** 2 + YS[-1] ** 2) / 12)
        ops.rigidDiaphragm(3, 100 * level, *joints)

ops.constraints("Transformation")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 30)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
assert ops.analyze(10) == 0
ops.loadConst("-time", 0.0)

omega = [value**0.5 for value in ops.eigen(4)]
first, fourth = omega[0], omega[3]
ops.rayleigh(0.06 * first * fourth / (first + fourth), 0.0, 0.0, 0.06 / (first + fourth))
