"""The script that a researcher would write: one process, BandGeneral, NormDispIncr, Newton, responses polled each step.

It is given the same model, damping, time step and responses as modalpush, so that the answers can be compared.
"""

import numpy as np

from orchestrator.driver.opensees import opensees
from orchestrator.structure import Structure


def baseline(structure: Structure, record, scale: float) -> np.ndarray:
    ops, split = opensees(), structure.substeps(record)
    ops.wipe()
    for name, *arguments in (*structure.model.commands, *structure.dynamics.damping_commands):
        getattr(ops, name)(*arguments)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration.tolist(), "-factor", scale)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Transformation" if len(structure.mesh.ties) else "Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 30)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")

    # Each node or element is asked once a step; the sums are taken at the end.
    asked = list(
        dict.fromkeys((term.tag, term.request) for response in structure.responses for term in response.terms)
    )

    def poll():
        return [ops.eleResponse(tag, *request) if request else ops.nodeDisp(tag) for tag, request in asked]

    starts = dict(zip(asked, np.cumsum([0, *map(len, poll())]), strict=False))
    rows = []
    for _ in range((record.npts - 1) * split):
        if ops.analyze(1, record.dt / split) != 0:
            raise RuntimeError("The baseline did not converge.")
        rows.append([value for answer in poll() for value in answer])
    values = np.array(rows)
    sums = (
        sum(t.factor * values[:, starts[t.tag, t.request] + t.position] for t in r.terms)
        for r in structure.responses
    )
    return np.array([np.abs(history).max() for history in sums])
