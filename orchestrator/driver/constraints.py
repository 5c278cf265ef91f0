"""Which of OpenSees's constraint handlers holds a model's ties rightly."""

from collections import Counter
from functools import lru_cache
from typing import Any

from ground_motions import InputError
from ground_motions.units import Array
from models import Model
from models.commands import kinds

JOINTS = {"Joint2D", "Joint3D"}


@lru_cache(maxsize=4)
def kinds_in(model: Model) -> set[str]:
    """The names of a model's commands, and the types of its elements."""
    return kinds(model.commands)


def handler(model: Model, penalised: bool, tied: bool) -> tuple[Any, ...]:
    """The arguments of OpenSees's `constraints`, for a model that has ties or none, which penalties may hold."""
    used = kinds_in(model)
    if penalised and used & JOINTS:
        raise InputError(
            "OpenSees crashes on Joint2D and Joint3D under penalties, which modal damping and chained or double "
            "constraints need. Use Rayleigh damping, and tie no node of a joint but its centre."
        )
    if penalised:
        options = model.commands[0][1:] if "penalty" in used else ()
        return "Auto", *options
    # The plain handler is several times quicker. But it only makes nodes share degrees of freedom, with no rigid arm
    # between them, and it ignores a displacement that a pattern imposes.
    only_shared = "equalDOF" in used and not used & {"rigidDiaphragm", "rigidLink", "equalDOF_Mixed", *JOINTS}
    imposed = used & {"sp", "imposedMotion"}
    return ("Transformation",) if (tied and not only_shared) or imposed else ("Plain",)


def overconstrained_nodes(model: Model, ties: Array, supports: Array) -> list[int]:
    """The nodes whose constraints the transformation method gets silently wrong, so that they need penalties.

    `ties` has rows of (retained node, constrained node, degree of freedom), and `supports` of (node, degree of freedom).
    """
    rows = ties.tolist()
    fixed = set(map(tuple, supports.tolist()))
    pairs = {(retained, node) for retained, node, _ in rows}

    retainers = Counter(node for _, node in pairs)
    commands = Counter(command[1:3] for command in model.commands if command[0].startswith("equalDOF"))
    tied_twice = {node for node, count in retainers.items() if count > 1}
    tied_twice |= {node for (_, node), count in commands.items() if count > 1}
    chained = retainers.keys() & {retained for retained, _ in pairs}
    tied_and_fixed = {node for _, node, dof in rows if (node, dof) in fixed}
    to_fixed = {node for retained, node, dof in rows if (retained, dof) in fixed}
    to_free = {node for retained, node, dof in rows if (retained, dof) not in fixed}
    return sorted(tied_twice | chained | tied_and_fixed | (to_fixed & to_free))
