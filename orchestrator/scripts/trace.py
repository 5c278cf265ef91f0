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
# Commands that set an analysis up, and leave the model as it is.
SOLVER = {"algorithm", "analysis", "constraints", "integrator", "numberer", "system", "test", "wipeAnalysis"}
SOLVER |= {"initialize", "eigen"}
MODAL_DAMPING = {"modalDamping", "modalDampingQ"}
LINEAR = {"Elastic", "ElasticIsotropic", "ElasticOrthotropic"}  # materials
MESH_SIZE = 100  # the elements that a command which generates a mesh is taken to make

END = 10**9  # the stage at which a model is wiped, or the script ends
BRIEF_STEPS = 10  # steps; shaking no longer than this, with more to come, only checks that the model runs


class Mark(NamedTuple):
    """A moment that is the same in any run of a script. Each count is from 0."""

    model: int  # how many models were wiped before it
    stage: int  # a new stage starts at the first analysis after a change to the model
    call: int  # the analysis within its stage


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
        """Whether it tests the structure, as opposed to giving it the state from which a test starts."""
        return self in (Effect.TRIAL, Effect.SWAY, Effect.PUSH, Effect.SHAKE)


LONG_EFFECTS = frozenset({Effect.SWAY, Effect.PUSH, Effect.SHAKE})  # the analyses that a survey cuts short


class Step(NamedTuple):
    """One command of a script."""

    command: Command
    where: str  # the file and line
    effect: Effect = Effect.NONE
    mark: Mark | None = None  # of an analysis
    cut: bool = False  # an analysis that was cut short
    failed: bool = False  # an analysis that did not converge
    warnings: tuple[str, ...] = ()  # OpenSees's own

    @property
    def name(self) -> str:
        return self.command[0]

    @property
    def defines(self) -> bool:
        """Whether it changes the model or its loads, other than by analysing it."""
        return self.mark is None and self.name not in SOLVER and not is_output(self.command)


def is_output(command: Command) -> bool:
    """Whether a command only handles a recorder, or stands for a notebook's magic or a question to the user."""
    removes_recorder = command[0] == "remove" and str(command[1]).startswith("recorder")
    return command[0] in ("recorder", "magic", "input") or removes_recorder


def count_elements(commands: Iterable[Command]) -> int:
    """How many elements the commands make, with a generated mesh counted as many."""
    made = {"element": 1, "block2D": MESH_SIZE, "block3D": MESH_SIZE, "mesh": MESH_SIZE}
    return sum(made.get(command[0], 0) for command in commands)


def has_mass(commands: Iterable[Command]) -> bool:
    """Whether the commands give mass to a node or an element."""
    return any(
        name == "mass" or (name in ("node", "element") and {"-mass", "-rho"} & set(arguments))
        for name, *arguments in commands
    )


def is_oscillator(commands: Iterable[Command]) -> bool:
    """Whether it is a single spring, such as scripts shake to make a spectrum."""
    members = [str(command[1]).lower() for command in commands if command[0] == "element"]
    return len(members) == 1 and members[0] in ("zerolength", "truss", "twonodelink")


def can_yield(commands: Iterable[Command]) -> bool:
    """Whether the commands make a material that is not linear, or a bearing, which has its own law."""
    for name, *arguments in commands:
        if name in ("uniaxialMaterial", "nDMaterial", "frictionModel") and arguments[0] not in LINEAR:
            return True
        if name == "element" and re.search("[Bb]earing|Rubber|[Ee]lastomeric", arguments[0]):
            return True
    return False


def read_trace(path: Path) -> list[Step]:
    """The steps that a run wrote, however it ended. A later word on an analysis replaces an earlier one."""
    steps: list[Step] = []
    with suppress(OSError, EOFError, pickle.UnpicklingError), path.open("rb") as file:
        while step := pickle.load(file):
            if steps and step.mark and step.mark == steps[-1].mark:
                steps.pop()
            steps.append(step)
    return steps
