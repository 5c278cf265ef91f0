"""A model as the text of a plain OpenSeesPy script."""

from itertools import pairwise

from models import Model
from models.commands import GRAVITY, Command

from ..driver.constraints import handler
from ..driver.domain import SETTLING_TIME
from ..driver.modes import ARPACK, DENSE_AT_MOST, LAPACK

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
    model: Model,
    *,
    damping: tuple[Command, ...],
    modal_ratios: tuple[float, ...],
    size: int,
    overconstrained: bool,
    tied: bool,
) -> str:
    """The script that builds `model`, applies its gravity, and damps it as THA does.

    Args:
        damping: the commands for all but modal damping.
        modal_ratios: the modal damping of each mode, if there is any.
        size: the number of its degrees of freedom.
        overconstrained: whether any of its constraints needs penalties.
        tied: whether it has constraints between nodes.
    """
    numbering: list[Command] = [("constraints", *handler(model, overconstrained, tied)), ("numberer", "RCM")]
    commands: list[Command] = []
    for before, own in pairwise((("",), *model.commands)):  # two commands are not OpenSees's
        if own == GRAVITY:
            commands += [*numbering, *_gravity(model, held=before[0] == "loadConst")]
        elif own[0] != "penalty":
            commands.append(own)
    if modal_ratios:
        solver = LAPACK if size <= DENSE_AT_MOST and not overconstrained else ARPACK
        commands += [
            *numbering,
            ("eigen", solver, len(modal_ratios)),
            ("modalDamping", *modal_ratios),
            ("wipeAnalysis",),
        ]
    penalised = overconstrained or (tied and bool(modal_ratios))
    commands += [*damping, ("constraints", *handler(model, penalised, tied))]
    preamble = PREAMBLE.format(length=model.length_unit, force="".join(filter(str.isalnum, model.force_unit)))
    return preamble + "".join(f"ops.{name}({', '.join(map(repr, arguments))})\n" for name, *arguments in commands)


def _gravity(model: Model, held: bool) -> list[Command]:
    """The commands that apply gravity in ten steps, or bring the model to rest if its loads are `held` already."""
    return [
        ("system", "SparseGeneral"),
        ("test", "NormDispIncr", 1e-9 / model.metres, 50),
        ("algorithm", "Newton"),
        ("integrator", "LoadControl", SETTLING_TIME if held else 0.1),
        ("analysis", "Static"),
        ("analyze", 1 if held else 10),
        ("loadConst", "-time", 0.0),
        ("wipeAnalysis",),
    ]
