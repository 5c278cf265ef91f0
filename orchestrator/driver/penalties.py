"""How stiff to make the penalties that hold tangled constraints, and any constraint under modal damping.

Too soft a penalty stretches, and too stiff a one swamps the structure's own stiffness in rounding, as it does beside a
"rigid" member. Between the two the periods stand still.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models import Model
from models.commands import GRAVITY, kinds

from .analysis import Analysis, AnalysisError, Run
from .domain import Domain
from .modes import FEWEST, Mass, lowest_modes

STEADY = 2e-3  # the change in ω², for a tenfold penalty, that counts as none
ORDERS = range(7)


@dataclass(frozen=True, eq=False)
class Penalty(Analysis):
    """The model's `penalty`: an order of magnitude, and the stiffness that it multiplies.

    That is 0 where OpenSees can take the stiffness of the elements beside each tie. The search starts soft, since
    two penalties that both swamp a member agree with each other.
    """

    model: Model

    def run(self, folder: Path) -> Run:
        stiffness = _stiffness(self.model)
        best, least, softer, errors = 0, np.inf, np.empty(0), []
        for order in ORDERS:
            try:
                domain = Domain(with_penalty(self.model, np.array([order, stiffness])))
                domain.modally_damped = True  # so that it uses them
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
        if len(errors) == len(ORDERS):
            if stiffness or _unloaded(self.model).tangled:  # the fault is the model's, whatever the penalty
                raise errors[-1]
            best = ORDERS[-1]  # where every tie is to a support, the solver takes their penalties for masses
        elif least > STEADY:
            raise InputError(
                "The model's periods depend on the penalties that hold its constraints. Make its rigid members less "
                "stiff; or tie each node to one free node only, and use Rayleigh damping."
            )
        return Run(arrays={"penalty": np.array([best, stiffness])})


def with_penalty(model: Model, penalty: Array) -> Model:
    order, stiffness = penalty.tolist()
    option = ("-userPenalty", stiffness * 10**order) if stiffness else ("-autoPenalty", order)
    return replace(model, commands=(("penalty", *option), *model.commands))


def needs_penalty(model: Model) -> bool:
    """Whether it is tangled, and has yet to be given one."""
    used = kinds(model.commands)
    if "penalty" in used or not any(name.startswith(("equalDOF", "rigid")) for name in used):
        return False
    return bool(_unloaded(model).tangled)


def _stiffness(model: Model) -> float:
    """Two tied nodes with no element would get no penalty. Then all get what holds the whole mass to a period of 0.1 s."""
    domain = _unloaded(model)
    mesh = domain.mesh()
    joined = set(mesh.joints[:, 1].tolist())
    if not any(joined.isdisjoint(pair) for pair in mesh.ties[:, :2].tolist()):
        return 0.0
    mass = Mass(domain, mesh)
    whole = max(float(mesh.along(k) @ (mass @ mesh.along(k))) for k in range(mesh.ndm))
    return whole * (2 * np.pi / 0.1) ** 2 / model.metres


def _unloaded(model: Model) -> Domain:
    return Domain(replace(model, commands=tuple(command for command in model.commands if command != GRAVITY)))
