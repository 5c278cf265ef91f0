"""Eigen analysis, from the gravity state."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from models import Model
from models.commands import Command

from .analysis import Analysis, Run
from .domain import Domain
from .matrices import products
from .modes import TOKEN_MASS, Mass, lowest_modes
from .penalties import Penalty, needs_penalty
from .viscosity import is_viscous


@dataclass(frozen=True, eq=False)
class Eigen(Analysis):
    """Up to `count` modes of the model, with what else a study needs to know of it.

    The run has the arrays of a `Mesh`, and these:

    - `mass` and `mass_index`: the values of M, and their rows and columns;
    - `omega` in rad/s, and the mass-normalised `shapes`, with a row a mode;
    - `damping`: ΦᵀCΦ as it really acts under the `damping` commands;
    - `complete`: whether the model has no more modes;
    - `tangled`: the overconstrained nodes;
    - `viscous`: whether any element resists velocity.

    A model that must first be given a `penalty`, or is `unbalanced`, gets only the array of that name.
    """

    model: Model
    count: int
    damping: tuple[Command, ...]

    needs_own_process = True

    def run(self, folder: Path) -> Run:
        if needs_penalty(self.model):
            return Penalty(self.model).run(folder)
        domain = Domain(self.model)
        mesh = domain.mesh()
        mass = Mass(domain, mesh)
        domain.ops.reactions()
        # The largest unbalanced force, as an acceleration of the largest mass in m/s².
        unbalance = np.abs(domain.gather("nodeReaction") / mass.token).max() * TOKEN_MASS * self.model.metres
        if unbalance > 1e-5 and not self.model.has_gravity:
            return Run(arrays={"unbalanced": np.array(True)})  # by prestress or body forces, with no load pattern
        squares, shapes = lowest_modes(domain, mass, self.count)
        for name, *arguments in self.damping:
            getattr(domain.ops, name)(*arguments)
        arrays = {item.name: getattr(mesh, item.name) for item in fields(mesh)} | {
            "mass_index": np.array([mass.rows, mass.columns]),
            "mass": mass.values,
            "omega": np.sqrt(squares),
            "shapes": shapes,
            "damping": shapes @ products(domain, "setNodeVel", shapes).T,
            "complete": np.array(len(squares) < self.count or len(squares) >= mass.rank(domain)),
            "tangled": np.array(domain.overconstrained, int),
            "viscous": np.array(is_viscous(domain, np.sqrt(squares), shapes)),
        }
        return Run(arrays=arrays)
