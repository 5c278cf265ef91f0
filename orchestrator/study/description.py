"""The tables that describe the structure itself: its modes and its geometry."""

import numpy as np
import pandas as pd

from ground_motions.spectrum import Demand

from ..post.combination import correlation
from ..post.modes import strain_energy
from ..structure import Structure


def modal_tables(structure: Structure, demand: Demand | None) -> dict[str, pd.DataFrame]:
    dynamics = structure.dynamics
    listed = dynamics.found if isinstance(structure.settings.modes, str) else dynamics.chosen
    rows, shapes, dofs = [], [], structure.dofs
    for mode in listed:
        used = mode in dynamics.chosen
        row = dict(mode=mode.number, period=mode.period, participation=mode.participation)
        row |= dict(mass_ratio=mode.mass_ratio, damping=mode.damping, chosen=used, frequency=1 / mode.period)
        for name, influence, total in zip("xyz", dynamics.influences, dynamics.totals, strict=False):
            gamma = float(mode.shape @ influence)
            row |= {f"participation_{name}": gamma, f"mass_ratio_{name}": gamma**2 / total if total > 0 else 0.0}
        if demand is not None:
            psa = float(demand.psa(mode.period, mode.damping)) / structure.model.metres if used else np.nan
            row |= {"psa": psa, "strain_energy": strain_energy(mode, psa)}
        rows.append(row)
        if used or mode.number <= 12:
            weight = dynamics.weights(mode) if mode.excited else np.nan
            shapes.append(dofs.assign(mode=mode.number, shape=mode.shape, inertia=mode.inertia, weight=weight))
    numbers = [mode.number for mode in dynamics.chosen]
    rho = correlation([mode.period for mode in dynamics.chosen], [mode.damping for mode in dynamics.chosen])
    pairs = pd.MultiIndex.from_product([numbers, numbers], names=["mode", "other"])
    return {
        "modes": pd.DataFrame(rows),
        "mode_shapes": pd.concat(shapes, ignore_index=True)[["mode", "node", "dof", "shape", "inertia", "weight"]],
        "correlation": pd.DataFrame({"coefficient": rho.ravel()}, pairs).reset_index(),
    }


def geometry_tables(structure: Structure) -> dict[str, pd.DataFrame]:
    mesh = structure.mesh
    nodes = pd.DataFrame({"node": mesh.nodes} | dict(zip("xyz", mesh.coordinates.T, strict=False)))
    hinges = [
        (r.location, *mesh.elements[term.tag][:: 1 if term.position % 2 else -1][:2])
        for r in structure.responses
        if r.quantity == "plastic_rotation" and (term := r.terms[0]).request
    ]
    return {
        "nodes": nodes.assign(support=np.isin(mesh.nodes, list(mesh.ground(structure.axis)))),
        "elements": pd.DataFrame(mesh.joints, columns=["element", "node"]),
        "hinges": pd.DataFrame(np.array(hinges, int).reshape(-1, 3), columns=["location", "node", "towards"]),
    }
