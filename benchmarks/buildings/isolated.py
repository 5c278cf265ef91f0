"""A four-storey steel frame on lead-rubber bearings. Units: kN, m, t."""

import openseespy.opensees as ops

E, STOREYS, HEIGHT, BAYS, SPAN, BEARING = 2e8, 4, 3.6, 3, 7.0, 0.35
WEIGHT = 1500.0  # of each floor, and of the slab over the bearings

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.uniaxialMaterial("Steel01", 1, 355e3, E, 0.02)
ops.section("WFSection2d", 1, 1, 0.40, 0.0135, 0.30, 0.024, 4, 1)  # columns
ops.section("WFSection2d", 2, 1, 0.55, 0.0111, 0.21, 0.0172, 4, 1)  # beams
for tag in (1, 2):
    ops.beamIntegration("Lobatto", tag, tag, 4)
ops.uniaxialMaterial("Elastic", 2, 2e6)
ops.uniaxialMaterial("Elastic", 3, 1e3)
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)

# The rubber alone gives a period of 2.8 s, and the lead yields at 6% of the weight.
carried = WEIGHT * (STOREYS + 1) / (BAYS + 1)
rubber = carried / 9.81 * (6.2832 / 2.8) ** 2
frame = []
for line in range(BAYS + 1):
    ops.node(line + 1, SPAN * line, 0.0)
    ops.fix(line + 1, 1, 1, 1)
for level in range(1, STOREYS + 2):
    for line in range(BAYS + 1):
        node, share = 10 * level + line + 1, (0.5 if line in (0, BAYS) else 1.0) / BAYS
        ops.node(node, SPAN * line, BEARING + HEIGHT * (level - 1), "-mass", share * WEIGHT / 9.81, 0.0, 0.0)
        ops.load(node, 0.0, -share * WEIGHT, 0.0)
        if level == 1:
            law = 10 * rubber, 0.06 * carried, 0.1, 0.0, 2.0
            ops.element("elastomericBearingPlasticity", node, node - 10, node, *law, "-P", 2, "-Mz", 3)
        else:
            ops.element("forceBeamColumn", node, node - 10, node, 1, 1)
            frame.append(node)
        if line and level == 1:
            ops.element("elasticBeamColumn", 100 + node, node - 1, node, 0.03, E, 3e-3, 2)
        elif line:
            ops.element("forceBeamColumn", 100 + node, node - 1, node, 2, 2)
        frame += [100 + node] * bool(line)

ops.constraints("Plain")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 30)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
assert ops.analyze(10) == 0
ops.loadConst("-time", 0.0)

ops.region(
    1, "-eleOnly", *frame, "-rayleigh", 0.0, 0.0, 0.02 * 0.6 / 3.1416, 0.0
)  # 2% at 0.6 s, in the frame alone
