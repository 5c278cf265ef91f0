"""A model as the text of a plain OpenSeesPy script."""

from itertools import pairwise

from models import Model
from models.commands import GRAVITY, Command

from ..driver.domain import SETTLING, handler
from ..driver.modes import ARPACK, DENSE, LAPACK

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


def plain_script(
    model: Model, damping: tuple[Command, ...], ratios: tuple[float, ...], size: int, tangled: bool, tied: bool
) -> str:
    """With its gravity analysis, its `damping` commands and its modal damping `ratios`. `size` counts its unknowns."""
    numbering: list[Command] = [("constraints", *handler(model, tangled, tied)), ("numberer", "RCM")]
    commands: list[Command] = []
    for before, own in pairwise((("",), *model.commands)):  # two commands are not OpenSees's
        if own == GRAVITY:
            commands += [*numbering, *_gravity(model, held=before[0] == "loadConst")]
        elif own[0] != "penalty":
            commands.append(own)
    if ratios:
        solver = LAPACK if size < DENSE and not tangled else ARPACK
        commands += [*numbering, ("eigen", solver, len(ratios)), ("modalDamping", *ratios), ("wipeAnalysis",)]
    commands += [*damping, ("constraints", *handler(model, tangled or (tied and bool(ratios)), tied))]
    preamble = PREAMBLE.format(length=model.length_unit, force="".join(filter(str.isalnum, model.force_unit)))
    return preamble + "".join(f"ops.{name}({', '.join(map(repr, arguments))})\n" for name, *arguments in commands)


def _gravity(model: Model, held: bool) -> list[Command]:
    return [
        ("system", "SparseGeneral"),
        ("test", "NormDispIncr", 1e-9 / model.metres, 50),
        ("algorithm", "Newton"),
        ("integrator", "LoadControl", SETTLING if held else 0.1),
        ("analysis", "Static"),
        ("analyze", 1 if held else 10),
        ("loadConst", "-time", 0.0),
        ("wipeAnalysis",),
    ]
