"""How stiff to make the penalties that hold tangled constraints.

OpenSees sizes each from the stiffest element beside it. Too soft a penalty stretches, and too stiff a one swamps the
structure's own stiffness in rounding, as it does beside a "rigid" member. Between the two the periods stand still.
"""

from dataclasses import replace

import numpy as np

from ground_motions import InputError
from models import Model
from models.commands import GRAVITY, kinds

from .analysis import AnalysisError
from .domain import PENALTY, Domain
from .modes import FEWEST, Mass, lowest_modes

STEADY = 2e-3  # the change in ω², for a tenfold penalty, that counts as none


def needs_penalty(model: Model) -> bool:
    used = kinds(model.commands)
    if "penalty" in used or not any(name.startswith(("equalDOF", "rigid")) for name in used):
        return False
    return bool(Domain(replace(model, commands=tuple(c for c in model.commands if c != GRAVITY))).tangled)


def with_penalty(model: Model, order: int) -> Model:
    """Penalties are then 10 to this power times the stiffness beside them."""
    return replace(model, commands=(("penalty", order), *model.commands))


def steady_penalty(model: Model) -> int:
    """An order at which the first periods stand still.

    The search starts soft, since two penalties that both swamp a member agree with each other.
    """
    best, least, softer, errors = PENALTY, np.inf, np.empty(0), []
    for order in range(PENALTY + 1):
        try:
            domain = Domain(with_penalty(model, order))
            squares = lowest_modes(domain, Mass(domain, domain.mesh()), FEWEST)[0][:3]
        except (InputError, AnalysisError) as error:
            squares = np.empty(0)
            errors.append(error)
        change = max((abs(a / b - 1) for a, b in zip(squares, softer, strict=False)), default=np.inf)
        if change < least:
            best, least = order, change
        # Higher modes need an order of 3 or so. Any more would only hinder convergence.
        if least < STEADY and (order >= 3 or change > least):
            break
        softer = squares
    if len(errors) > PENALTY:  # the fault is the model's, whatever the penalty
        raise errors[-1]
    if least > STEADY:
        raise InputError(
            "The model's periods depend on how its chained or double constraints are held. Tie each node to one "
            "free node only, or make its rigid members less stiff."
        )
    return best
