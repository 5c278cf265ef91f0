"""What a script did: its OpenSees commands in their order, each with its line, and each analysis with its effect."""

import pickle
import re
from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum, auto
from pathlib import Path
from typing import NamedTuple

from models.commands import Command

# Commands that only ask or print. They run, but a replay needs none of them.
QUERY = re.compile(
    r"(get|print|node[A-Z]|ele[DFNRT]|section[A-Z]|basic|test[A-Z]|sens[A-Z][a-z]+[A-Z]|convert|modalProp|num[FI])"
    r"|(systemSize|reactions|record|logFile|database|setStrain|setPrecision|setMaxOpenFiles|start|stop|version|barrier"
    r"|pyversion|sdfResponse|classType|cbdiDisplacement|stripXML|defaultUnits|metaData|sensLambda|\w+CPU)$"
)
SOLVER = {"algorithm", "analysis", "constraints", "integrator", "numberer", "system", "test", "wipeAnalysis"}
SOLVER |= {"initialize", "eigen"}
MODAL = {"modalDamping", "modalDampingQ"}
LINEAR = {"Elastic", "ElasticIsotropic", "ElasticOrthotropic"}

Mark = tuple[int, int, int]  # a moment in any run of a script: which model, which stage of it, and which analysis
END = 10**9  # the stage at which a model is wiped, or the script ends
BRIEF = 10  # steps; shaking no longer than this, with more to come, only checks that the model runs


class Effect(StrEnum):
    """What an analysis did to the model."""

    NONE = auto()  # the command is no analysis
    STILL = auto()  # nothing moved
    STEADY = auto()  # it moved on under the loads that it had
    WEIGHT = auto()  # it took gravity
    TRIAL = auto()  # it took loads that are part of the model only if the script goes on to hold them
    SWAY = auto()  # it was loaded sideways
    PUSH = auto()  # the same, under the control of a displacement
    RETURN = auto()  # it came back from a sway
    SHAKE = auto()  # it was shaken

    @property
    def is_test(self) -> bool:
        return self in (Effect.TRIAL, Effect.SWAY, Effect.PUSH, Effect.SHAKE)


LONG = frozenset({Effect.SWAY, Effect.PUSH, Effect.SHAKE})  # the analyses that a survey cuts short


class Step(NamedTuple):
    command: Command
    where: str  # the file and line
    effect: Effect = Effect.NONE
    mark: Mark | None = None  # of an analysis
    cut: bool = False  # an analysis that was cut short
    failed: bool = False  # an analysis that did not converge

    @property
    def name(self) -> str:
        return self.command[0]

    @property
    def defines(self) -> bool:
        """Whether it changes the model or its loads, other than by analysing it."""
        return self.mark is None and self.name not in SOLVER and not is_output(self.command)


def is_output(command: Command) -> bool:
    return command[0] in ("recorder", "magic") or (
        command[0] == "remove" and str(command[1]).startswith("recorder")
    )


def elements(commands: Iterable[Command]) -> int:
    """How many elements the commands make, with a generated mesh counted as many."""
    return sum({"element": 1, "block2D": 100, "block3D": 100, "mesh": 100}.get(c[0], 0) for c in commands)


def has_mass(commands: Iterable[Command]) -> bool:
    return any(c[0] == "mass" or (c[0] in ("node", "element") and {"-mass", "-rho"} & set(c)) for c in commands)


def is_oscillator(commands: Iterable[Command]) -> bool:
    """Whether it is a single spring, such as scripts shake to make a spectrum."""
    members = [str(command[1]).lower() for command in commands if command[0] == "element"]
    return len(members) == 1 and members[0] in ("zerolength", "truss", "twonodelink")


def can_yield(commands: Iterable[Command]) -> bool:
    materials = ("uniaxialMaterial", "nDMaterial", "frictionModel")
    return any(
        c[1] not in LINEAR if c[0] in materials else c[0] == "element" and re.search("earing|Rubber|meric", c[1])
        for c in commands
    )


def read_trace(path: Path) -> list[Step]:
    """The steps that a run wrote, however it ended. A later word on an analysis replaces an earlier one."""
    steps: list[Step] = []
    with suppress(OSError, EOFError, pickle.UnpicklingError), path.open("rb") as file:
        while step := pickle.load(file):
            if steps and step.mark and step.mark == steps[-1].mark:
                steps.pop()
            steps.append(step)
    return steps
