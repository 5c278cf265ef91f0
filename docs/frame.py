"""A two-storey steel portal frame in kips and inches, with its own gravity analysis and pushover."""

import openseespy.opensees as ops

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
for tag, inertia, moment in ((1, 1200.0, 9000.0), (2, 1500.0, 6000.0)):  # columns, beams
    ops.uniaxialMaterial("Steel01", tag, moment, 29000 * inertia, 0.02)
    ops.uniaxialMaterial("Elastic", 10 + tag, 29000 * 25.0)
    ops.section("Aggregator", tag, 10 + tag, "P", tag, "Mz")
    ops.beamIntegration("Lobatto", tag, tag, 5)

for level in range(3):
    for node, x in ((10 * level + 1, 0.0), (10 * level + 2, 288.0)):
        ops.node(node, x, 156.0 * level)
        if level == 0:
            ops.fix(node, 1, 1, 1)
        else:
            ops.mass(node, 0.25, 0.0, 0.0)
            ops.element("forceBeamColumn", node, node - 10, node, 1, 1)
    if level > 0:
        ops.element("forceBeamColumn", 100 + level, 10 * level + 1, 10 * level + 2, 1, 2)

ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for node in (11, 12, 21, 22):
    ops.load(node, 0.0, -96.5, 0.0)
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
ops.analyze(10)
ops.loadConst("-time", 0.0)

ops.pattern("Plain", 2, 1)
ops.load(21, 1.0, 0.0, 0.0)
ops.recorder("Node", "-file", "roof.out", "-time", "-node", 21, "-dof", 1, "disp")
ops.integrator("DisplacementControl", 21, 1, 0.05)
ops.analyze(120)
ops.wipe()
