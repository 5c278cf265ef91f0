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
from .modes import FEWEST_MODES, Mass, lowest_modes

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
        stiffness = _base_stiffness(self.model)
        best_order = 0
        least_change = np.inf
        softer = np.empty(0)  # ω² under the last penalty
        errors = []
        for order in ORDERS:
            try:
                squares = _lowest_squares(with_penalty(self.model, np.array([order, stiffness])))
            except (InputError, AnalysisError) as error:
                squares = np.empty(0)
                errors.append(error)
            change = max((abs(a / b - 1) for a, b in zip(squares, softer, strict=False)), default=np.inf)
            if change < least_change:
                best_order, least_change = order, change
            # Higher modes need an order of 3 or so. Any more would only hinder convergence.
            if least_change < STEADY and (order >= 3 or change > least_change):
                break
            softer = squares
        if len(errors) == len(ORDERS):
            if stiffness or _without_gravity(self.model).overconstrained:  # the fault is the model's own
                raise errors[-1]
            best_order = ORDERS[-1]  # where every tie is to a support, the solver takes their penalties for masses
        elif least_change > STEADY:
            raise InputError(
                "The model's periods depend on the penalties that hold its constraints. Make its rigid members less "
                "stiff; or tie each node to one free node only, and use Rayleigh damping."
            )
        return Run(arrays={"penalty": np.array([best_order, stiffness])})


def with_penalty(model: Model, penalty: Array) -> Model:
    """The model with the `penalty` that a `Penalty` analysis found, as its first command."""
    order, stiffness = penalty.tolist()
    option = ("-userPenalty", stiffness * 10**order) if stiffness else ("-autoPenalty", order)
    return replace(model, commands=(("penalty", *option), *model.commands))


def needs_penalty(model: Model) -> bool:
    """Whether the model has overconstrained nodes, and has yet to be given a penalty."""
    used = kinds(model.commands)
    if "penalty" in used or not any(name.startswith(("equalDOF", "rigid")) for name in used):
        return False
    return bool(_without_gravity(model).overconstrained)


def _lowest_squares(model: Model) -> Array:
    """ω² of the three lowest modes, with the ties held by the model's penalty."""
    domain = Domain(model)
    domain.modally_damped = True  # so that it uses penalties
    squares, _ = lowest_modes(domain, Mass(domain, domain.mesh()), FEWEST_MODES)
    return squares[:3]


def _base_stiffness(model: Model) -> float:
    """The stiffness that a penalty's order multiplies, or 0 if OpenSees can take it from the elements.

    It cannot where two tied nodes have no element. Then it is what holds the whole mass to a period of 0.1 s.
    """
    domain = _without_gravity(model)
    mesh = domain.mesh()
    joined = set(mesh.joints[:, 1].tolist())
    if not any(joined.isdisjoint(pair) for pair in mesh.ties[:, :2].tolist()):
        return 0.0
    mass = Mass(domain, mesh)
    whole = max(float(mesh.along(k) @ (mass @ mesh.along(k))) for k in range(mesh.ndm))
    return whole * (2 * np.pi / 0.1) ** 2 / model.metres


def _without_gravity(model: Model) -> Domain:
    return Domain(replace(model, commands=tuple(command for command in model.commands if command != GRAVITY)))
