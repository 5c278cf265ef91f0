"""Writing a model out as a plain OpenSeesPy script."""

from pathlib import Path
from typing import Any

from ground_motions.files import FilePath
from models import Model
from models.commands import GRAVITY, Command

from ..driver.domain import handler
from ..driver.modes import ARPACK, DENSE, LAPACK
from ..structure import Settings, Structure

PREAMBLE = '''"""An OpenSeesPy model, standing under its gravity loads. Units: {length}, {force}, s."""

import ctypes
import importlib.util
from pathlib import Path

# OpenSeesPy 3.7 on Linux does not find the libraries in its own wheel.
if wheel := importlib.util.find_spec("openseespylinux"):
    for name in ("quadmath", "gfortran", "blas", "lapack"):
        for library in Path(wheel.origin).parent.glob(f"lib/lib{{name}}.so*"):
            ctypes.CDLL(str(library))

import openseespy.opensees as ops

ops.wipe()
'''


def write_script(model: Model, path: FilePath, **settings: Any) -> None:
    """Write `model` as a plain OpenSeesPy script, with its gravity analysis and the damping that THA would use."""
    with Structure(model, Settings.of(settings)) as structure:
        model, dynamics, mesh = structure.dynamics.shaken, structure.dynamics, structure.mesh
    tangled, tied = bool(dynamics.tangled), bool(len(mesh.ties))
    numbering: list[Command] = [("constraints", *handler(model, tangled, tied)), ("numberer", "RCM")]
    gravity = [*numbering, *_gravity(model)]
    stages = {GRAVITY[0]: gravity, "penalty": []}  # the two commands that are not OpenSees's
    commands = [part for own in model.commands for part in stages.get(own[0], [own])]
    if ratios := dynamics.modal_ratios[: len(dynamics.found)]:
        solver = LAPACK if len(mesh.dofs) < DENSE and not tangled else ARPACK
        commands += [*numbering, ("eigen", solver, len(ratios)), ("modalDamping", *ratios), ("wipeAnalysis",)]
    penalised = tangled or (tied and bool(ratios))
    commands += [*dynamics.damping_commands, ("constraints", *handler(model, penalised, tied))]
    preamble = PREAMBLE.format(length=model.length_unit, force="".join(filter(str.isalnum, model.force_unit)))
    lines = (f"ops.{name}({', '.join(map(repr, arguments))})\n" for name, *arguments in commands)
    Path(path).write_text(preamble + "".join(lines), encoding="utf-8")


def _gravity(model: Model) -> list[Command]:
    return [
        ("system", "SparseGeneral"),
        ("test", "NormDispIncr", 1e-9 / model.metres, 50),
        ("algorithm", "Newton"),
        ("integrator", "LoadControl", 0.1),
        ("analysis", "Static"),
        ("analyze", 10),
        ("loadConst", "-time", 0.0),
        ("wipeAnalysis",),
    ]
