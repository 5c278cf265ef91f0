"""The scripts that a researcher would write, over a grid of solvers, on the model, step and responses of modalpush."""

import os
import tempfile
from contextlib import chdir
from itertools import product
from pathlib import Path

import numpy as np

from orchestrator.driver.constraints import handler
from orchestrator.driver.domain import Domain
from orchestrator.driver.recorders import Recorders
from orchestrator.structure.time_step import substeps

GRID = list(product(("Newton", "KrylovNewton"), ("BandGeneral", "SparseGeneral", "UmfPack"), (1e-6, 1e-8)))
TIGHT = "KrylovNewton", "SparseGeneral", 1e-10


def baseline(structure, record, scale, algorithm, system, tolerance):
    """The peaks, or None if it fails. It builds the model, and records by OpenSees's binary recorders."""
    domain, split = Domain(structure.model), substeps(structure, record)
    ops, dt = domain.ops, record.dt / split
    domain.run(structure.dynamics.damping_commands)
    factor = scale / structure.model.metres
    ops.timeSeries("Path", 999, "-dt", record.dt, "-values", *record.acceleration.tolist(), "-factor", factor)
    ops.pattern("UniformExcitation", 999, 1, "-accel", 999)
    errors = os.dup(2)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # OpenSees reports each step that fails
    try:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            recorders = Recorders(domain, structure.responses.probe, Path("r"))
            ops.wipeAnalysis()
            ops.constraints(*handler(structure.model, False, len(structure.mesh.ties) > 0))
            domain.run([("numberer", "RCM"), ("system", system), ("test", "NormDispIncr", tolerance, 30)])
            domain.run([("algorithm", algorithm), ("integrator", "Newmark", 0.5, 0.25), ("analysis", "Transient")])
            recorders.start()
            domain.record()
            finished = all(_step(ops, dt, algorithm) for _ in range((record.npts - 1) * split))
            values = recorders.read()[1]
    finally:
        os.dup2(errors, 2)
    return np.abs(values - ~structure.responses.totals * values[0]).max(axis=0) if finished else None


def _step(ops, dt, algorithm):
    """A step that fails is tried again by other algorithms, and then in ten parts."""
    if ops.analyze(1, dt) == 0:
        return True
    end = ops.getTime() + dt
    for other, parts in (
        ("KrylovNewton", 1),
        ("NewtonLineSearch", 1),
        ("KrylovNewton", 10),
        ("NewtonLineSearch", 40),
    ):
        ops.algorithm(other)
        if ops.analyze(parts, (end - ops.getTime()) / parts) == 0:
            ops.algorithm(algorithm)
            return True
    return False
