"""The tables that describe the structure itself: its modes and its geometry."""

from typing import Any

import numpy as np
import pandas as pd

from ground_motions.spectrum import Demand
from models.responses import Quantity

from ..post.combination import correlation
from ..post.modes import Mode, strain_energy
from ..structure import Structure
from ..structure.dynamics import Dynamics
from ..structure.responses import dof_labels

SHAPES_SHOWN = 12  # modes from the first, beside the chosen ones; a large model's others would make a huge table


def modal_tables(structure: Structure, demand: Demand | None) -> dict[str, pd.DataFrame]:
    """The tables `modes`, `mode_shapes` and `correlation`. Modes that the user named are listed without the others."""
    dynamics = structure.dynamics
    chosen = dynamics.chosen
    listed = dynamics.found if isinstance(structure.settings.modes, str) else chosen
    dofs = dof_labels(structure.mesh)
    shapes = []
    for mode in listed:
        if mode in chosen or mode.number <= SHAPES_SHOWN:
            weight = dynamics.coordinate_weights(mode) if mode.excited else np.nan
            shapes.append(dofs.assign(mode=mode.number, shape=mode.shape, inertia=mode.inertia, weight=weight))
    numbers = [mode.number for mode in chosen]
    rho = correlation([mode.period for mode in chosen], [mode.damping for mode in chosen])
    pairs = pd.MultiIndex.from_product([numbers, numbers], names=["mode", "other"])
    return {
        "modes": pd.DataFrame([_mode_row(dynamics, mode, mode in chosen, demand) for mode in listed]),
        "mode_shapes": pd.concat(shapes, ignore_index=True)[["mode", "node", "dof", "shape", "inertia", "weight"]],
        "correlation": pd.DataFrame({"coefficient": rho.ravel()}, pairs).reset_index(),
    }


def geometry_tables(structure: Structure) -> dict[str, pd.DataFrame]:
    """The tables `nodes`, `elements` and `hinges`."""
    mesh = structure.mesh
    nodes = pd.DataFrame({"node": mesh.nodes} | dict(zip("xyz", mesh.coordinates.T, strict=False)))
    hinges = []
    for response in structure.responses:
        term = response.terms[0]
        if response.quantity == Quantity.PLASTIC_ROTATION and term.request:
            # An element's rotations follow its axial deformation, for its first end and then its second.
            ends = mesh.elements[term.tag]
            node, towards, *_ = ends if term.position % 2 else reversed(ends)
            hinges.append((response.location, node, towards))
    return {
        "nodes": nodes.assign(support=np.isin(mesh.nodes, list(mesh.ground(structure.axis)))),
        "elements": pd.DataFrame(mesh.joints, columns=["element", "node"]),
        "hinges": pd.DataFrame(np.array(hinges, int).reshape(-1, 3), columns=["location", "node", "towards"]),
    }


def _mode_row(dynamics: Dynamics, mode: Mode, chosen: bool, demand: Demand | None) -> dict[str, Any]:
    row: dict[str, Any] = dict(
        mode=mode.number,
        period=mode.period,
        participation=mode.participation,
        mass_ratio=mode.mass_ratio,
        damping=mode.damping,
        chosen=chosen,
        frequency=1 / mode.period,
    )
    for axis, influence, total in zip("xyz", dynamics.influences, dynamics.total_mass, strict=False):
        gamma = float(mode.shape @ influence)
        row[f"participation_{axis}"] = gamma
        row[f"mass_ratio_{axis}"] = gamma**2 / total if total > 0 else 0.0
    if demand is not None:
        row["psa"] = float(demand.psa(mode.period, mode.damping)) / dynamics.model.metres if chosen else np.nan
        row["strain_energy"] = strain_energy(mode, row["psa"])
    return row
